"""Are the amounts in today's money?"""
