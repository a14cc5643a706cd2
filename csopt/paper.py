"""The figures that the text of Yoon and Park (2014) prints. Our copy has none of its tables."""

# Per cent above CURRENT's daily profit, by layout and method.
GAINS = {("uniform", "ILPM"): 7.0, ("uniform", "NEWV"): 5.5, ("centralized", "ILPM"): 9.7, ("centralized", "EOQS"): 6.2}
