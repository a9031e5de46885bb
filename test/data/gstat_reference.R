# Writes gstat_reference.json, the numbers that the tests hold Krigbox to.
# Run it in this folder with `Rscript gstat_reference.R`; it needs gstat, sp, spacetime and mgcv.
suppressMessages({ library(sp); library(gstat) })
data(meuse); data(meuse.grid)
coordinates(meuse) <- ~x + y
# Shifted off the 40 m grid, so that no two samples tie as a target's last neighbour.
targets <- meuse.grid[seq(7, nrow(meuse.grid), by = 79), c("x", "y", "dist", "ffreq")]
targets$x <- targets$x + 0.37; targets$y <- targets$y + 0.11
coordinates(targets) <- ~x + y

entries <- character()
put <- function(name, ...) {
  columns <- list(...)
  text <- sapply(columns, function(v) paste(ifelse(is.na(v), "null", sprintf("%.12g", v)), collapse = ","))
  entries <<- c(entries, sprintf('"%s": {%s}', name, paste(sprintf('"%s": [%s]', names(columns), text), collapse = ", ")))
}
case <- function(name, model, formula = log(zinc) ~ 1, ...) {
  k <- krige(formula, meuse, targets, model, debug.level = 0, ...)
  put(name, mean = k$var1.pred, variance = k$var1.var)
}
left_out <- function(name, model, formula = log(zinc) ~ 1, ...) {
  k <- krige.cv(formula, meuse, model, verbose = FALSE, ...)
  put(name, mean = k$var1.pred, variance = k$var1.var)
}
measured <- function(name, formula = log(zinc) ~ 1, ...) {
  v <- variogram(formula, meuse, ...)
  put(name, distance = v$dist, semivariance = v$gamma, pairs = v$np)
}

put("targets", x = targets$x, y = targets$y, dist = targets$dist, ffreq = as.numeric(targets$ffreq))
spherical <- vgm(0.59, "Sph", 900, 0.05)
nested <- vgm(0.5, "Mat", 300, kappa = 1.2, anis = c(37, 0.4),
              add.to = vgm(0.3, "Exp", 150, 0.1, anis = c(112, 0.7)))
case("spherical", spherical)
case("exponential", vgm(0.7, "Exp", 450, 0))
case("gaussian", vgm(0.5, "Gau", 400, 0.12))
case("matern", vgm(0.6, "Mat", 200, 0.08, kappa = 1.5))
case("power", vgm(0.002, "Pow", 0.8, 0.03))
case("nested", nested)
case("zonal", vgm(0.2, "Sph", 1e12, anis = c(25, 8e-10), add.to = spherical))
case("simple", spherical, beta = 5.7)
case("linear", spherical, log(zinc) ~ I(x - 180000) + I(y - 331500))
case("quadratic", spherical, degree = 2)
case("drift", spherical, log(zinc) ~ dist)
case("classes", spherical, log(zinc) ~ dist + ffreq)
case("block", spherical, block = c(120, 80))
case("block nested", nested, block = c(120, 80))
case("block simple", spherical, beta = 5.7, block = c(120, 80))
case("block nearest", spherical, block = c(120, 80), nmax = 20)
case("nearest", spherical, nmax = 16)
case("nearest nested", nested, nmax = 16)
case("nearest simple", spherical, beta = 5.7, nmax = 16)
case("nearest linear", spherical, log(zinc) ~ I(x - 180000) + I(y - 331500), nmax = 20)
case("nearest drift", spherical, log(zinc) ~ dist, nmax = 20)
case("radius", spherical, maxdist = 150)
case("radius nearest", spherical, maxdist = 400, nmax = 8)
case("error", vgm(0.59, "Sph", 900, Err = 0.05))
# Errors of 0 to 0.4, whose variances are one over gstat's weights. Some targets are samples.
precision <- 1 / ((seq_len(nrow(meuse)) - 1) %% 5 / 10)^2
case("weights", spherical, weights = precision)
case("weights simple", spherical, beta = 5.7, weights = precision)
case("weights drift", spherical, log(zinc) ~ dist, weights = precision)
case("weights nearest", spherical, nmax = 16, weights = precision)
case("weights block", spherical, block = c(120, 80), weights = precision)
own <- krige(log(zinc) ~ 1, meuse, meuse[1:20, ], spherical, weights = precision, debug.level = 0)
put("weights at samples", mean = own$var1.pred, variance = own$var1.var)
left_out("loo", spherical)
left_out("loo simple", spherical, beta = 5.7)
left_out("loo drift", spherical, log(zinc) ~ dist)
left_out("loo nearest", spherical, nmax = 16)
measured("variogram")
measured("variogram lags", cutoff = 1000, width = 70)
measured("variogram robust", cressie = TRUE)
measured("variogram 37", alpha = 37, tol.hor = 20)
measured("variogram detrended", log(zinc) ~ x + y)
fit <- fit.variogram(variogram(log(zinc) ~ 1, meuse), vgm(1, "Sph", 900, 1))
put("least squares", nugget = fit$psill[1], sill = fit$psill[2], scale = fit$range[2])

# Zinc at every third sample, lead at all, and copper at every second.
lmc <- function(...) {
  g <- gstat(NULL, "zinc", log(zinc) ~ 1, meuse[seq(1, 155, 3), ], model = spherical, ...)
  g <- gstat(g, "lead", log(lead) ~ 1, meuse, model = vgm(0.5, "Sph", 900, 0.06), ...)
  g <- gstat(g, "copper", log(copper) ~ 1, meuse[seq(1, 155, 2), ], model = vgm(0.25, "Sph", 900, 0.07), ...)
  g <- gstat(g, c("zinc", "lead"), model = vgm(0.51, "Sph", 900, 0.04))
  g <- gstat(g, c("zinc", "copper"), model = vgm(0.33, "Sph", 900, 0.03))
  gstat(g, c("lead", "copper"), model = vgm(0.28, "Sph", 900, 0.02))
}
k <- predict(lmc(), targets, debug.level = 0)
put("cokriging", mean = k$zinc.pred, variance = k$zinc.var)
k <- predict(lmc(nmax = 10), targets, debug.level = 0)
put("cokriging nearest", mean = k$zinc.pred, variance = k$zinc.var)
v <- variogram(gstat(gstat(NULL, "a", log(zinc) ~ 1, meuse), "b", log(lead) ~ 1, meuse))
put("cross-variogram", semivariance = v$gamma[v$id == "a.b"])
case("indicator", vgm(0.15, "Sph", 700, 0.08), I(zinc > 500) ~ 1)
ring <- function(x, y, hole = FALSE) Polygon(cbind(179000 + c(x, x[1]), 330000 + c(y, y[1])), hole)
areas <- SpatialPolygons(list(
  Polygons(list(ring(c(200, 200, 700), c(300, 900, 400))), "triangle"),
  Polygons(list(ring(c(600, 600, 1200, 1200), c(900, 1500, 1500, 900)),
                ring(c(700, 1000, 1000, 700), c(1000, 1000, 1400, 1400), TRUE)), "holed"),
  Polygons(list(ring(c(0, 0, 100, 100), c(0, 100, 100, 0)),
                ring(c(1500, 1500, 1700, 1700), c(2400, 2600, 2600, 2400))), "parts")))
k <- predict(gstat(NULL, "z", log(zinc) ~ 1, meuse, model = spherical), areas, debug.level = 0,
             sps.args = list(n = 10000, type = "regular", offset = c(0.5, 0.5)))
put("polygons", mean = k$z.pred, variance = k$z.var)

# The error at Jura's test points of gstat's own fit, from several starting models.
data(jura)
train <- jura.pred; test <- jura.val; both <- rbind(train[names(test)], test)
coordinates(train) <- coordinates(test) <- coordinates(both) <- ~Xloc + Yloc
errors_of <- function(primary, secondary) {
  together <- function(others) {
    g <- gstat(NULL, primary, as.formula(paste(primary, "~ 1")), train)
    for (name in secondary) g <- gstat(g, name, as.formula(paste(name, "~ 1")), others)
    g
  }
  starts <- list(vgm(1, "Sph", 0.6, 1), vgm(1, "Sph", 1.2, 1), vgm(1, "Exp", 0.3, 1),
                 vgm(1, "Sph", 1.3, add.to = vgm(1, "Sph", 0.2, 1)))
  errors <- sapply(starts, function(start) {
    fitted <- fit.lmc(variogram(together(train)), together(both), start, correct.diagonal = 1.01)
    sqrt(mean((predict(fitted, test, debug.level = 0)[[1]] - test[[primary]])^2))
  })
  put(paste("jura", primary), rmse = errors)
}
errors_of("Cd", c("Ni", "Zn"))
errors_of("Cu", c("Pb", "Ni", "Zn"))

# Ramsay's horseshoe: noisy samples, and the error of a soap film with the knots of mgcv's example.
suppressMessages(library(mgcv))
shore <- fs.boundary()
knots <- data.frame(x = rep(seq(-.5, 3, by = .5), 4), y = rep(c(-.6, -.3, .3, .6), rep(8, 4)))
within <- function(p) {
  across <- ifelse(p$x >= 0, abs(p$y) - 0.5, sqrt(p$x^2 + p$y^2) - 0.5)
  p[sqrt(across^2 + pmax(p$x - 3, 0)^2) < 0.39, ]
}
cells <- within(expand.grid(x = seq(-0.875, 3.4, 0.05), y = seq(-0.875, 0.9, 0.05)))
for (seed in 0:2) {
  set.seed(seed)
  d <- within(data.frame(x = round(runif(600, -1, 3.5), 3), y = round(runif(600, -1, 1), 3)))[1:200, ]
  d$z <- round(fs.test(d$x, d$y) + rnorm(200, 0, 0.3), 3)
  soap <- gam(z ~ s(x, y, k = 30, bs = "so", xt = list(bnd = list(shore))), data = d, knots = knots, method = "REML")
  error <- predict(soap, cells) - fs.test(cells$x, cells$y)
  put(paste("horseshoe", seed), x = d$x, y = d$y, z = d$z, rmse = sqrt(mean(error^2, na.rm = TRUE)))
}

# Meuse with made-up heights, and as 12 stations on 6 days with a few readings missing.
solid <- data.frame(coordinates(meuse), h = (seq_len(155) * 37) %% 101, v = log(meuse$zinc))
inside <- data.frame(coordinates(targets), h = (seq_len(40) * 13) %% 97)
coordinates(solid) <- coordinates(inside) <- ~x + y + h
tilted <- vgm(0.3, "Sph", 700, anis = c(310, 340, 25, 0.6, 0.2),
              add.to = vgm(0.4, "Exp", 300, 0.05, anis = c(30, 10, 70, 0.5, 0.1)))
for (nmax in c(Inf, 16)) {
  k <- krige(v ~ 1, solid, inside, tilted, nmax = nmax, debug.level = 0)
  put(if (is.finite(nmax)) "solid nearest" else "solid", mean = k$var1.pred, variance = k$var1.var)
}
suppressMessages(library(spacetime))
days <- as.POSIXct("2005-01-01", tz = "UTC") + 86400 * c(0, 1, 2, 4, 7, 8)
stations <- SpatialPoints(coordinates(meuse)[seq(1, 155, 13), ])
kept <- setdiff(1:72, seq(5, 72, 7))
series <- STSDF(stations, days, data.frame(v = log(meuse$zinc)[kept]), as.matrix(expand.grid(1:12, 1:6))[kept, ])
asked <- STF(SpatialPoints(rbind(coordinates(stations)[c(5, 12), ], coordinates(targets)[1:8, ])), days[1] + 86400 * c(0, 3))
over_time <- function(name, model) {
  attr(model, "temporal unit") <- "days"
  k <- krigeST(v ~ 1, series, asked, model, computeVar = TRUE, progress = FALSE)
  put(name, mean = k$var1.pred, variance = k$var1.var)
}
over_time("separable", vgmST("separable", space = vgm(0.9, "Exp", 500, 0.1), time = vgm(0.8, "Sph", 5, 0.2), sill = 0.6))
over_time("productsum", vgmST("productSum", space = vgm(0.3, "Exp", 500, 0.05), time = vgm(0.2, "Sph", 5, 0.04), k = 1.5))
over_time("metric", vgmST("metric", joint = vgm(0.5, "Exp", 600, 0.1), stAni = 200))
writeLines(c("{", paste(entries, collapse = ",\n"), "}"), "gstat_reference.json")
