"""The small experiments behind the Learn page. Each draws its claims from a seed."""
