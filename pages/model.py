"""Model: the family, the regression and the weights, and what they give."""

from parts.panels import model_page

model_page.draw("model_tab", "Densities")
