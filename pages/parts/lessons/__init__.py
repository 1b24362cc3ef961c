"""The Learn page: a short course on simulated claims, and exercises."""
