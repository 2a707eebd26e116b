"""What a solved model shows: its ANOVA, estimates, comparisons and significant terms."""
