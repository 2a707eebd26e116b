"""`optimize --budget`: a front from few runs of a slow model."""
