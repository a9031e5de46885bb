"""From layers to arrays: samples, targets, covariates, polygons and the output grid."""
