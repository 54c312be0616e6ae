"""The method `refined`: the model with the terms that the paper's form leaves out."""

from attofano.methods.model import Model


class Refined(Model):
    name = form = "refined"
    strongest = 1.15


METHOD = Refined
