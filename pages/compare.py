"""The address of Compare, which opens the Model page at that tab."""

from parts.panels import model_page

model_page.draw("compare_tab", "Compare")
