"""The public `Fit`: how it is made from a table, its checks, its effects and its surface."""
