"""Have the claims reached their final size?"""
