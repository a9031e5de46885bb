"""Every number of samples at which something changes.

At a switch the method changes, and `test_sizes.py` shows that the results on its two sides agree.
A cap is the size of a random subset, which one more sample changes by one at most.
"""

# Switches. The first method holds up to and including the number.

#: Kriging solves one system for all samples. Beyond, patches are faster.
ALL_SAMPLES = 1000
#: It takes each target's covariance with every sample, and beyond this condenses the distant ones.
PLAIN_ALL_SAMPLES = 200
#: Cokriging uses every value of every variable up to here.
ALL_FOR_COKRIGING = 1600
#: Kriging in depth or time uses every sample up to here.
ALL_IN_COLUMNS = 1000
#: Kriging that is one part of a method, and cannot be condensed, must not set its pace.
QUICK_ALL_SAMPLES = 400
#: A fit uses the exact likelihood, and beyond this Vecchia's approximation.
EXACT_FIT = 300
#: A fit scores many blocks of samples, and beyond this fewer: a few thousand samples
#: settle a variogram.
THOROUGH_FIT = 3000
#: Beyond this it scores more again, which such a survey needs for its long ranges.
THRIFTY_FIT = 29_999
#: A Gaussian process is searched from every start, and beyond this from the best.
PROCESS_EVERY_START = 500
#: It ends with a search on the exact likelihood.
PROCESS_EXACT_FIT = 1000
#: It reports the exact likelihood.
PROCESS_EXACT_LIKELIHOOD = 5000
#: The automatic choice is too poor in samples to try a trend, two scales, or a forest.
TOO_FEW_FOR_TREND = 24
TOO_FEW_FOR_NESTING = 39
TOO_FEW_FOR_FOREST = 99
#: It does not look for a variogram that changes across the map.
TOO_FEW_FOR_CHANGE = 199
#: It tries every form of variogram under the two best transforms, and beyond this under the best.
#: Beyond, it also combines fewer members.
TWO_SCALES = 300
#: It tries every transform and form of variogram; beyond, one of each that is chosen first.
FULL_SEARCH = 3000
#: IDW and GRNN use all samples; beyond, a number that falls quickly to the 64 nearest.
SMOOTH_ALL_SAMPLES = 2000
#: A hybrid is tuned on several folds, and beyond this on one split.
INNER_FOLDS = 5000
#: The experimental variogram has all pairs, and beyond this a random share.
ALL_PAIRS = 12_000
#: In the default validation each fold learns its own settings, and beyond this shares a pilot's.
OWN_SETTINGS = 600
#: Validation scores every sample, and beyond this a subset in fewer folds.
SCORE_ALL = 20_000
#: Folds are fitted side by side, and beyond this one at a time, to spare memory.
PARALLEL_FOLDS = 200_000

# Caps.

MOST_FOR_ADVICE = 50_000
MOST_FOR_DECLUSTERING_SCAN = 50_000
MOST_FOR_VARIOGRAM_MAP = 4000
MOST_FOR_TRANSFORM_CHOICE = 1000
MOST_FOR_TUNING = 2000
MOST_FOR_RANKING = 5000
MOST_FOR_LOCAL_VARIANCE = 150_000
MOST_FOR_SIMILARITY = 1000
MOST_FOR_MIXTURE = 20_000
MOST_FOR_SOM = 10_000
MOST_FOR_STRATA = 100_000
MOST_FOR_REGRESSOR = {"linear": 1_000_000, "tree": 30_000, "forest": 20_000, "svm": 4000}
MOST_FOR_PROPOSALS = 2500
MOST_FOR_NORMALITY_CHECK = 2500

# Limits, past which a request is refused.

MOST_ALL_SAMPLES = 12_000
MOST_NEIGHBOURS = 1000
