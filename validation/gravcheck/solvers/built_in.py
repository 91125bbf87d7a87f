"""The solvers that come with gravcheck, by name. Each is imported only when it is chosen."""

BUILT_IN = {
    "topograv": "gravcheck.solvers.reference:Topograv",
    "harmonica": "gravcheck.solvers.harmonica_tesseroids:Tesseroids",
    "harmonica-best": "gravcheck.solvers.harmonica_tesseroids:BestTesseroids",
    "harmonica-prisms": "gravcheck.solvers.harmonica_prisms:Prisms",
    "harmonica-prisms-best": "gravcheck.solvers.harmonica_prisms:BestPrisms",
    "harmonica-sources": "gravcheck.solvers.harmonica_sources:Sources",
    "pyshtools": "gravcheck.solvers.shtools:Harmonics",
    "pyshtools-best": "gravcheck.solvers.shtools:BestHarmonics",
    "pyharm": "gravcheck.solvers.charm:Pyharm",
    "geographiclib": "gravcheck.solvers.geographiclib:GeographicLib",
    "gmt": "gravcheck.solvers.gmt:Gmt",
}
