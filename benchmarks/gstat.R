# Usage: Rscript gstat.R TASK SAMPLES.csv SIDE CELLS NEAREST RESULT. Prints the seconds it computed for.
suppressMessages({ library(sp); library(gstat) })
given <- commandArgs(TRUE)
samples <- read.csv(given[2])
coordinates(samples) <- ~x + y
side <- as.numeric(given[3]); cells <- as.numeric(given[4]); nearest <- as.numeric(given[5])
centres <- (seq_len(cells) - 0.5) * side / cells
grid <- expand.grid(x = centres, y = rev(centres))
coordinates(grid) <- ~x + y
model <- vgm(1, "Exp", 1000, 0.05)
seconds <- system.time(found <- switch(given[1],
  krige = krige(z ~ 1, samples, grid, model, nmax = nearest, debug.level = 0)$var1.pred,
  fit = krige(z ~ 1, samples, grid, fit.variogram(variogram(z ~ 1, samples[seq_len(min(nrow(samples), 10000)), ]), vgm("Exp")),
              nmax = nearest, debug.level = 0)$var1.pred,
  loo = krige.cv(z ~ 1, samples, model, verbose = FALSE)$var1.pred,
  variogram = variogram(z ~ 1, samples)$gamma,
  simulate = krige(z ~ 1, samples, grid, model, nmax = nearest, beta = 10, nsim = 100, debug.level = 0)$sim1
))["elapsed"]
writeBin(found, given[6])
cat(seconds)
