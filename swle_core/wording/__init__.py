"""Sentences, made from the facts that the checks, the verdict and the prices give."""
