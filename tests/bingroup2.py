"""Figures computed with the R package binGroup2 1.3.1, by Hitt, Bilder and others.

They come from its functions opChar1, OTC1 (algorithm D3), halving and Sterrett. Means and spreads are per first pool.
"""

# fmt: off
COST = [
    {"pools": [10], "p": 0.01, "se": [0.99], "sp": [0.99], "cost": 0.203705566491372, "sensitivity": 0.9801,
     "specificity": 0.99905246902534, "ppv": 0.912650078909782, "npv": 0.999798839728648},
    {"pools": [12, 4], "p": 0.04, "se": [0.9, 0.95, 0.99], "sp": [0.98], "cost": 0.306850424271781,
     "sensitivity": 0.84645, "specificity": 0.997935140884354, "ppv": 0.944691682252053, "npv": 0.993629686269346},
    {"pools": [27, 9, 3], "p": 0.02, "se": [0.95], "sp": [0.99], "cost": 0.184313342097696,
     "sensitivity": 0.81450625, "specificity": 0.999650332449626, "ppv": 0.979397683140435,
     "npv": 0.996227375697522},
    {"pools": [16, 4], "p": 0.005, "se": [0.9], "sp": [0.95, 0.97, 0.995], "cost": 0.110385333504757,
     "sensitivity": 0.729, "specificity": 0.999924833179149, "ppv": 0.979893766339869, "npv": 0.998639940864286},
]
OPTIMUM_THREE_STAGES = [
    {"max_pool": 20, "p": 0.01, "se": 0.95, "sp": 0.99, "pool": 20, "subpools": [5, 5, 5, 5],
     "cost": 0.131811055957607, "sensitivity": 0.857375, "specificity": 0.99963078221994},
    {"max_pool": 24, "p": 0.03, "se": 0.99, "sp": 0.99, "pool": 12, "subpools": [3, 3, 3, 3],
     "cost": 0.274503162337068, "sensitivity": 0.970299, "specificity": 0.999397711337503},
    {"max_pool": 19, "p": 0.005, "se": 1, "sp": 1, "pool": 19, "subpools": [5, 5, 5, 4], "cost": 0.0954760870706187,
     "sensitivity": 1, "specificity": 1},
    {"max_pool": 23, "p": 0.05, "se": 0.9, "sp": 0.95, "pool": 12, "subpools": [4, 4, 4], "cost": 0.357444229729361,
     "sensitivity": 0.729, "specificity": 0.993503293946088},
]
HALVING = [
    {"pools": [8, 4, 2], "p": 0.05, "se": 0.95, "sp": 0.98, "mean": 3.03017498751092, "variance": 9.34768715525119},
    {"pools": [16, 8], "p": 0.02, "se": 1, "sp": 1, "mean": 3.94019619750644, "variance": 23.9643295569982},
]
STERRETT = [
    {"n": 6, "p": 0.05, "mean": 2.21424592187505, "sd": 2.18071640621498},
    {"n": 10, "p": 0.02, "mean": 2.21616753748989, "sd": 2.83335264912208},
]
SQUARE_ARRAY = [
    {"side": 10, "p": 0.02, "cost": 0.247087010464798},
    {"side": 6, "p": 0.07, "cost": 0.489456512112076},
]
