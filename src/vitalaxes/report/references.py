"""The works that the methods cite."""

REFERENCES = {
    "Bracher et al. 2021": "Bracher, J., Ray, E. L., Gneiting, T. and Reich, N. G. (2021) Evaluating epidemic "
    "forecasts in an interval format. PLoS Computational Biology, 17, e1008618.",
    "Carpenter et al. 2017": "Carpenter, B., Gelman, A., Hoffman, M. D., et al. (2017) Stan: a probabilistic "
    "programming language. Journal of Statistical Software, 76(1), 1-32.",
    "Caswell 2001": "Caswell, H. (2001) Matrix population models: construction, analysis, and interpretation. Sinauer.",
    "Easterling et al. 2000": "Easterling, M. R., Ellner, S. P. and Dixon, P. M. (2000) Size-specific sensitivity: "
    "applying a new structured population model. Ecology, 81, 694-708.",
    "Ellner et al. 2016": "Ellner, S. P., Childs, D. Z. and Rees, M. (2016) Data-driven modelling of structured "
    "populations: a practical guide to the integral projection model. Springer.",
    "Gamelon et al. 2017": "Gamelon, M., Grøtan, V., Nilsson, A. L. K., et al. (2017) Interactions between demography "
    "and environmental effects are important determinants of population dynamics. Science Advances, 3, e1602298.",
    "Hindle et al. 2018": "Hindle, B. J., Rees, M., Sheppard, A. W., et al. (2018) Exploring population responses to "
    "environmental change when there is never enough data: a factor analytic approach. Methods in Ecology and "
    "Evolution, 9, 2283-2293.",
    "Hindle et al. 2019": "Hindle, B. J., Pilkington, J. G., Pemberton, J. M. and Childs, D. Z. (2019) Cumulative "
    "weather effects can impact across the whole life cycle. Global Change Biology, 25, 3282-3293.",
    "Morris and Doak 2002": "Morris, W. F. and Doak, D. F. (2002) Quantitative conservation biology: theory and "
    "practice of population viability analysis. Sinauer.",
    "Simpson et al. 2017": "Simpson, D., Rue, H., Riebler, A., Martins, T. G. and Sørbye, S. H. (2017) "
    "Penalising model "
    "component complexity: a principled, practical approach to constructing priors. Statistical Science, 32, 1-28.",
    "Tuljapurkar 1990": "Tuljapurkar, S. (1990) Population dynamics in variable environments. Lecture Notes in "
    "Biomathematics, 85. Springer.",
    "Vehtari et al. 2017": "Vehtari, A., Gelman, A. and Gabry, J. (2017) Practical Bayesian model evaluation using "
    "leave-one-out cross-validation and WAIC. Statistics and Computing, 27, 1413-1432.",
    "Wood 2011": "Wood, S. N. (2011) Fast stable restricted maximum likelihood and marginal likelihood estimation of "
    "semiparametric generalized linear models. Journal of the Royal Statistical Society B, 73, 3-36.",
}


def cited_in(text: str) -> list[str]:
    return [reference for citation, reference in REFERENCES.items() if citation in text]
