"""Many solves of one case: envelopes, ratings, sweeps, samples and calibration."""
