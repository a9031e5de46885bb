"""Looking at samples before mapping them: statistics, stationarity, and unbiased weights."""
