"""Derivatives, quadrature, special functions and interpolation. It knows nothing of insurance."""
