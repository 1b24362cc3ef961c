"""Does the model reproduce what the claims cost?"""
