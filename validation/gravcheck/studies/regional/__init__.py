"""The study of a user's own region: a plan in; a budget, uncertainties and advice out."""
