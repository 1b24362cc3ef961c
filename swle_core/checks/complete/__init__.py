"""Are these the right amounts, one for each claim?"""
