"""LinTim data sets."""
