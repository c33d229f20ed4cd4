"""How uncertain the coefficients are, and how far a new test may lie from its prediction."""

import numpy as np

from confit.arrays import Array
from confit.assessment.grouping import Units
from confit.assessment.laboratories import Errors
from confit.fitting.mixed import MixedEstimate
from confit.fitting.variances import Products, Variances, quantile
from confit.results.assessment import OWN_STUDY, Spread, StudyBias
from confit.results.record import frozen

# From the first, the studies' own disagreement checks the model of a laboratory's bias. From the
# second, least squares needs no such model for its coefficients.
STUDIES_FOR_A_GUARD, MANY_STUDIES = 3, 10


def spread_of(errors: Errors, units: Units, name: str | None = None) -> Spread:
    """`name` is that of the only laboratory, if it has one."""
    fit, variances = errors.fit, errors.variances
    if not errors.shared and not isinstance(fit, MixedEstimate):
        return _of_independent_rows(errors)
    root, dof = coefficient_root(errors)
    between, within = scatters(errors)
    typical = errors.labs.typical**2
    own = variances.withins**2
    total = variances.betweens**2 + own / typical
    return Spread(
        names=fit.problem.free,
        root=frozen(root),
        dof=dof,
        scatter=float(np.hypot(between, within)),
        scatter_dof=_dof(variances, total / (variances.between**2 + variances.within**2 / typical)),
        residual=errors.residual,
        between=between,
        within=within,
        within_dof=_dof(variances, own / variances.within**2),
        studies=_biases(errors, units.names or [name or OWN_STUDY]),
        bias_unit=errors.labs.unit if errors.labs.scaled else None,
    )


def _of_independent_rows(errors: Errors) -> Spread:
    fit = errors.fit
    n, rank = fit.basis.shape
    # Residuals are smaller than new errors by the variance that the fit has absorbed.
    scatter = float(np.sqrt(((fit.residuals**2).sum() + rank * fit.variance) / n))
    return Spread(
        names=fit.problem.free,
        root=frozen(fit.inverse * np.sqrt(fit.variance)),
        dof=fit.dof,
        scatter=scatter,
        scatter_dof=fit.dof,
        residual=errors.residual,
        between=0.0,
        within=scatter,
        within_dof=fit.dof,
    )


def scatters(errors: Errors) -> tuple[float, float]:
    """Between and within laboratories; together, never less than the tests' own misfit."""
    between, within, labs = errors.variances.between, errors.variances.within, errors.labs
    weight = errors.mean_by_study(labs.loading**2)
    excess = max(errors.mean_by_study(errors.residuals**2) - weight * between**2 - within**2, 0)
    of_laboratories = labs.count > 1 or isinstance(errors.fit, MixedEstimate)
    if errors.shared and of_laboratories and errors.fit.problem.loss == "linear":
        return float(np.sqrt(between**2 + excess / weight)), within
    return between, float(np.sqrt(within**2 + excess))


def _dof(variances: Variances, shares: Array) -> float:
    """Of the t whose 95% limits are the widest column's. A share is of the variance in use."""
    from scipy.special import stdtridf

    t = quantile(variances.weights, shares, 0.975).max(initial=0)
    return float(np.clip(stdtridf(0.975, t), 0.5, 1000)) if t > 1.963 else 1000.0


def coefficient_root(errors: Errors) -> tuple[Array, float]:
    """A root of the coefficients' covariance, and its degrees of freedom."""
    fit, labs, variances = errors.fit, errors.labs, errors.variances
    rank, studies = fit.basis.shape[1], labs.count
    if not rank:
        return fit.inverse, 1000.0
    betweens = np.append(variances.betweens, variances.between)
    withins = np.append(variances.withins, variances.within)
    # Covariances are in the fit's orthonormal basis: one for each pair, and last the one in use.
    if isinstance(fit, MixedEstimate):
        precision = Products(labs, errors.slopes @ fit.inverse).at(betweens, withins)
        from_prior = np.zeros((rank, rank))
        if prior := fit.independent.prior:
            scaled = prior.whitening @ fit.inverse
            from_prior = scaled.T @ scaled
        covariances = np.linalg.pinv(precision + from_prior, hermitian=True)
        pull = fit.independent.residuals(fit.theta)[: fit.problem.n]
        unseen = from_prior * fit.variance * fit.variance
    else:
        response = fit.basis * (errors.gearing * labs.used)[:, None]
        shared = labs.sums(response * labs.loading[:, None])
        covariances = np.multiply.outer(betweens**2, shared.T @ shared)
        covariances += np.multiply.outer(withins**2, response.T @ response)
        pull, unseen = fit.influence, np.zeros((rank, rank))
    root = _root(covariances[-1])
    directions = np.vstack([fit.inverse, errors.slopes.mean(axis=0) @ fit.inverse])
    along = np.einsum("ij,kjl,il->ki", directions, covariances, directions)
    along = along[:, along[-1] > 0]
    dof = _dof(variances, along[:-1] / along[-1])
    if studies < STUDIES_FOR_A_GUARD:
        return fit.inverse @ root, dof
    jackknife = _jackknife(errors, pull) + unseen
    if studies >= MANY_STUDIES and studies > rank and not isinstance(fit, MixedEstimate):
        return fit.inverse @ _root(jackknife), min(studies - 1, fit.dof)
    # In each direction, the larger of the two.
    whiten = np.linalg.pinv(root)
    ratios, axes = np.linalg.eigh(whiten @ jackknife @ whiten.T)
    widened = root @ axes * np.sqrt(np.maximum(ratios, 1))
    return fit.inverse @ widened, min(dof, max(studies - 1, 4))


def _root(covariance: Array) -> Array:
    variances, directions = np.linalg.eigh(covariance)
    return np.asarray(directions * np.sqrt(np.maximum(variances, 0)))


def _jackknife(errors: Errors, pull: Array) -> Array:
    """The leave-one-study-out covariance (CR3), in the fit's orthonormal basis."""
    fit, labs = errors.fit, errors.labs
    kept, axes = labs.kept_without_each(fit.basis)
    alone = kept < 1e-8
    scores = np.einsum("gij,gi->gj", axes, labs.sums(fit.basis * pull[:, None]))
    shifts = np.einsum("gij,gj->gi", axes, scores / np.where(alone, np.inf, kept))
    covariance = shifts.T @ shifts * (labs.count - 1) / labs.count
    # What one study alone determines has no scatter between studies to show: use the rows'.
    return np.asarray(covariance + fit.variance * np.einsum("gij,gj,gkj->ik", axes, alone, axes))


def _biases(errors: Errors, names: list[str]) -> tuple[StudyBias, ...]:
    """Each laboratory's mean residual, shrunk by how little its tests say."""
    if not errors.shared:
        return ()
    labs, variances, trust = errors.labs, errors.variances, errors.trust
    means = trust[:, None] * labs.means(np.column_stack([errors.damped, errors.slopes]))
    deviations = variances.between * np.sqrt(1 - trust)
    return tuple(
        StudyBias(name=name, offset=mean[0], deviation=deviation, slopes=frozen(mean[1:]))
        for name, mean, deviation in zip(names, means, deviations, strict=True)
    )
