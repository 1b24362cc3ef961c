"""The five checks behind the decision. They return facts, and `wording` makes the sentences."""
