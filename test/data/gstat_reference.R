# Writes gstat_reference.json, the numbers that the tests hold Krigbox to.
# Run it in this folder with `Rscript gstat_reference.R`; it needs the packages gstat and sp.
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
writeLines(c("{", paste(entries, collapse = ",\n"), "}"), "gstat_reference.json")
