"""From a plan and its results, to a verdict and its wording."""
