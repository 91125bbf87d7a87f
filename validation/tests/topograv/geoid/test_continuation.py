import numpy as np
import pytest

from topograv import Constants, Grid, InputError, Raster
from topograv.geoid import StokesKernel, continue_downward, continue_upward, molodenskii_series
from topograv.geoid.integrals import molodenskii

GRID = Grid.regular(-2, 2, 48.7, 51.3, (78, 80))
INNER = np.s_[20:-20, 20:-20]
HILL = 3000 * np.exp(-((GRID.lon - 0.1) ** 2 / 0.08 + (GRID.lat[:, None] - 50) ** 2 / 0.03))


@pytest.mark.parametrize("height", [0.0, 30.0, 8000.0, HILL], ids=["0", "30", "8000", "hill"])
def test_upward_continuation_gives_the_field_of_buried_masses(quadrupole, height):
    source = quadrupole(0, 50)
    low, truth = (source.fields(GRID, level)[2] for level in (0.0, height))
    raised = continue_upward(Raster(GRID, low), Raster(GRID, height))
    assert raised.values == pytest.approx(truth, abs=5e-4 * low.max())


def test_a_result_has_the_very_labels_of_its_input():
    given = Raster(GRID, 1.0).to_xarray()
    given = given.assign_coords(lat=given.lat.round(4), lon=given.lon.astype("float32"))[::-1]
    assert (given - continue_upward(given, 100.0)).shape == GRID.shape


def test_a_constant_falls_off_with_the_square_of_the_radius():
    raised = continue_upward(Raster(GRID, 100.0), 10e3)
    assert raised.values == pytest.approx(100 * (6371 / 6381) ** 2, rel=1e-9)


@pytest.mark.parametrize("regularisation", [0, 1e-4])
def test_downward_continuation_undoes_it_and_reports_how(quadrupole, regularisation):
    truth, high = (quadrupole(0, 50).fields(GRID, level)[2] for level in (0.0, HILL))
    result = continue_downward(
        Raster(GRID, high), Raster(GRID, HILL), regularisation=regularisation
    )
    assert np.abs(high - truth).max() > 0.3 * truth.max()
    assert result.gravity.values == pytest.approx(truth, abs=3e-3 * truth.max())
    assert (np.diff(result.residual) < 0).all()
    assert result.residual[-1] < 1e-4
    assert np.abs(result.misfit).max() < 1e-3 * truth.max()


def test_regularisation_is_tikhonovs_filter(harmonic):
    wave, damping = harmonic(GRID, 2000, 0, 50), (6371 / 6377) ** 2002
    result = continue_downward(Raster(GRID, wave), 6000.0, regularisation=0.02)
    gain = 1.02 * damping / (damping**2 + 0.02)
    assert result.gravity.values[INNER] == pytest.approx(gain * wave[INNER], abs=0.01 * gain)


def test_a_diverging_continuation_names_the_place_and_the_remedy():
    spike = np.zeros(GRID.shape)
    spike[40, 50] = 5.0
    place = r"diverges: .*at lon 0.525°, lat 50.05°.*raise the regularisation"
    with pytest.raises(InputError, match=place):
        continue_downward(Raster(GRID, spike), 4000.0, regularisation=0)
    with pytest.raises(InputError, match="after 3 iterations the residual is still"):
        continue_downward(Raster(GRID, spike), 4000.0, max_iterations=3)
    assert continue_downward(Raster(GRID, spike), 4000.0, regularisation=0.01).gravity.max() < 25


@pytest.mark.parametrize(
    ("values", "height", "message"),
    [
        (1.0, -5.0, "not at -5 m"),
        (np.where(HILL > 2900, np.nan, 1), 5.0, "gap"),
        (1.0, Raster(Grid.regular(0, 1, 0, 1, GRID.shape), 5.0), "same nodes"),
    ],
)
def test_what_cannot_be_continued_is_refused(values, height, message):
    with pytest.raises(InputError, match=message):
        continue_upward(Raster(GRID, values), height)


@pytest.mark.parametrize("form", ["continued", "classical"])
def test_each_term_of_molodenskiis_series_comes_closer_to_the_true_height_anomaly(quadrupole, form):
    potential, _, anomaly = quadrupole(0, 50).fields(GRID, HILL)
    result = molodenskii_series(
        Raster(GRID, anomaly),
        Raster(GRID, HILL),
        StokesKernel(cap=1.0, form="spherical"),
        order=3,
        form=form,
        region=(-0.3, 0.3, 49.8, 50.2),
        constants=Constants(normal_gravity=9.8),
    )
    truth = Raster(GRID, potential / 9.8).on(Raster.from_xarray(result.height_anomaly).grid)
    sums = np.cumsum([result[f"zeta_{n}"] for n in range(4)], axis=0)
    errors = np.ptp(sums - truth, axis=(1, 2))  # the cap leaves an offset
    assert errors[1] < errors[0] / 4
    assert errors[2] < errors[1]
    assert errors[3] < 0.003 * truth.max()
    assert result.height_anomaly.values == pytest.approx(sums[-1])


def test_with_an_exact_gradient_the_two_forms_are_equal_term_by_term(monkeypatch):
    axis = np.fft.fftfreq(64, 1000 / (2 * np.pi))
    wavenumber, x = np.hypot(axis[:, None], axis), np.arange(64) * 2 * np.pi / 64

    def filtered(values, factor):
        return np.fft.ifft2(np.fft.fft2(values) * factor).real

    def flat_gradient(*_):
        return lambda values, repeats=1: filtered(values, (-wavenumber) ** repeats)

    monkeypatch.setattr(molodenskii, "_Gradient", flat_gradient)
    height = 1500 + 900 * np.sin(3 * x) * np.cos(2 * x[:, None])
    anomaly = Raster(Grid.regular(0, 1, 0, 1, (64, 64)), np.cos(5 * x + x[:, None]))
    stokes = np.divide(1, wavenumber, out=np.zeros((64, 64)), where=wavenumber > 0)
    classical, continued = (
        [filtered(layer, stokes) + local for layer, local in form(anomaly, height, 3, 1.0)]
        for form in (molodenskii.classical_terms, molodenskii.continued_terms)
    )
    for first, second in zip(classical, continued, strict=True):
        assert np.ptp(first - second) < 1e-9 * np.ptp(second)


@pytest.mark.parametrize("noise", [0.03, 1.0])
@pytest.mark.parametrize("height", [5000.0, HILL + 2000], ids=["level", "draped"])
def test_the_stated_noise_does_better_than_any_fixed_regularisation(quadrupole, height, noise):
    truth, high = (quadrupole(0, 50).fields(GRID, level)[2] for level in (0.0, height))
    data = Raster(GRID, high + np.random.default_rng(0).normal(0, noise, GRID.shape))

    def error(**options):
        result = continue_downward(data, Raster(GRID, height), **options)
        return np.std(result.gravity.values - truth)

    assert error(noise=noise) < min(error(regularisation=a) for a in (3e-3, 0.02, 0.1, 0.5))


@pytest.mark.parametrize(
    ("options", "message"),
    [({"noise": 0}, "above 0 mGal"), ({"noise": 1, "regularisation": 0.1}, "not both")],
)
def test_the_noise_is_positive_and_stands_alone(options, message):
    with pytest.raises(InputError, match=message):
        continue_downward(Raster(GRID, 1.0), 100.0, **options)


def test_short_waves_survive_beyond_a_gap_in_the_spectrum(harmonic):
    """As when a global model has been removed, and a tilt is left."""
    long, short = 20 * harmonic(GRID, 60, 10, 50), 100 * harmonic(GRID, 2000, 90, 0)
    data = (
        long + short * (6371 / 6372) ** 2002 + np.random.default_rng(0).normal(0, 0.2, GRID.shape)
    )
    error = continue_downward(Raster(GRID, data), 1000.0, noise=0.2).gravity.values - long - short
    assert error[INNER].std() < 0.2 < short.std() / 5
