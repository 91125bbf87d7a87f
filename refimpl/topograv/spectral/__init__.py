"""Spherical harmonics: coefficients of masses, synthesis, far zones and splines."""

from topograv.core.lazy import lazy_exports

__getattr__, __all__ = lazy_exports(
    __name__,
    {
        "analysis": ["analyse", "gauss_grid", "sample_latitudes"],
        "expansion": ["coefficients", "coefficients_by_power", "vening_meinesz_filter"],
        "far_zone": ["FarZone", "far_zone_fields"],
        "method": ["Spectral"],
        "legendre": ["legendre_polynomials", "truncation_coefficients", "zone_quadrature"],
        "nodes": ["gauss_nodes", "icosahedral_nodes"],
        "sampling": ["band_limited_dem"],
        "second_order": ["second_order_far_terrain"],
        "splines": ["Spline", "fit_spline", "spline_effects"],
        "potential_splines": ["PotentialSpline", "fit_potential_spline"],
        "icgem": ["load_potential", "write_gfc"],
        "spectra": ["degree_variances", "model_coefficients"],
        "places": ["evaluate"],
        "potential": ["Potential", "as_potential"],
        "synthesis": ["gravity_fields"],
    },
)
