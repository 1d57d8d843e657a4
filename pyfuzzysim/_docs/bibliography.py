"""Every work that the package cites.

Each entry was checked against the reference list of the generator's paper, or against the manual
of an R package that implements the method. A DOI is given where that source has one.
"""

REFERENCES = {
    "ban2008": (
        "Ban, A. I. (2008). Approximation of fuzzy numbers by trapezoidal fuzzy numbers preserving "
        "the expected interval. Fuzzy Sets and Systems, 159, 1327-1344."
    ),
    "bell2002": (
        "Bell, R. M. and McCaffrey, D. F. (2002). Bias reduction in standard errors for linear "
        "regression with multi-stage samples. Survey Methodology, 28(2), 169-181."
    ),
    "bertoluzza1995": (
        "Bertoluzza, C., Corral, N. and Salas, A. (1995). On a new class of distances between "
        "fuzzy numbers. Mathware and Soft Computing, 2(2), 71-84."
    ),
    "cameron2015": (
        "Cameron, A. C. and Miller, D. L. (2015). A practitioner's guide to cluster-robust "
        "inference. Journal of Human Resources, 50(2), 317-372. doi:10.3368/jhr.50.2.317"
    ),
    "colubi2009": (
        "Colubi, A. (2009). Statistical inference about the means of fuzzy random variables: "
        "applications to the analysis of fuzzy- and real-valued data. Fuzzy Sets and Systems, "
        "160(3), 344-356."
    ),
    "cronbach1951": (
        "Cronbach, L. J. (1951). Coefficient alpha and the internal structure of tests. "
        "Psychometrika, 16, 297-334."
    ),
    "delarosa2015": (
        "de la Rosa de Sáa, S., Lubiano, M. A., Sinova, B. and Filzmoser, P. (2015). Robust scale "
        "estimators for fuzzy data. Advances in Data Analysis and Classification, 1-28."
    ),
    "delarosa2015_scale": (
        "de la Rosa de Sáa, S., Gil, M. A., González-Rodríguez, G., López, M. T. and Lubiano, "
        "M. A. (2015). Fuzzy rating scale-based questionnaires and their statistical analysis. "
        "IEEE Transactions on Fuzzy Systems, 23(1), 111-126."
    ),
    "denoeux2011": (
        "Denœux, T. (2011). Maximum likelihood estimation from fuzzy data using the EM algorithm. "
        "Fuzzy Sets and Systems, 183, 72-91."
    ),
    "delgado1998": (
        "Delgado, M., Vila, M. A. and Voxman, W. (1998). On a canonical representation of a fuzzy "
        "number. Fuzzy Sets and Systems, 93, 125-135."
    ),
    "dubois1978": (
        "Dubois, D. and Prade, H. (1978). Operations on fuzzy numbers. International Journal of "
        "Systems Science, 9, 613-626."
    ),
    "dubois1983": (
        "Dubois, D. and Prade, H. (1983). Ranking fuzzy numbers in the setting of possibility "
        "theory. Information Sciences, 30(3), 183-224."
    ),
    "dubois1987": (
        "Dubois, D. and Prade, H. (1987). The mean value of a fuzzy number. Fuzzy Sets and "
        "Systems, 24, 279-300."
    ),
    "gil2006": (
        "Gil, M. A., Montenegro, M., González-Rodríguez, G., Colubi, A. and Casals, R. (2006). "
        "Bootstrap approach to the multi-sample test of means with imprecise data. Computational "
        "Statistics and Data Analysis, 51(1), 148-162."
    ),
    "gonzalez2009": (
        "González-Rodríguez, G., Colubi, A. and Trutschnig, W. (2009). Simulation of fuzzy random "
        "variables. Information Sciences, 179(5), 642-653."
    ),
    "gonzalez2009regression": (
        "González-Rodríguez, G., Blanco, A., Colubi, A. and Lubiano, M. A. (2009). Estimation of a "
        "simple linear regression model for fuzzy random variables. Fuzzy Sets and Systems, "
        "160(3), 357-370."
    ),
    "grzegorzewski2020": (
        "Grzegorzewski, P., Hryniewicz, O. and Romaniuk, M. (2020). Flexible resampling for fuzzy "
        "data. International Journal of Applied Mathematics and Computer Science, 30(2), 281-297."
    ),
    "grzegorzewski2022": (
        "Grzegorzewski, P. and Romaniuk, M. (2022). Bootstrap methods for epistemic fuzzy data. "
        "International Journal of Applied Mathematics and Computer Science, 32(2), 288-297."
    ),
    "grzegorzewski2024": (
        "Grzegorzewski, P. and Romaniuk, M. (2024). Bootstrapped tests for epistemic fuzzy data. "
        "International Journal of Applied Mathematics and Computer Science, 34(2), 277-289."
    ),
    "holm1979": (
        "Holm, S. (1979). A simple sequentially rejective multiple test procedure. Scandinavian "
        "Journal of Statistics, 6, 65-70."
    ),
    "lubiano2016": (
        "Lubiano, M. A., Montenegro, M., Sinova, B., de la Rosa de Sáa, S. and Gil, M. A. (2016). "
        "Hypothesis testing for means in connection with fuzzy rating scale-based data: algorithms "
        "and applications. European Journal of Operational Research, 251, 918-929."
    ),
    "mcgraw1996": (
        "McGraw, K. O. and Wong, S. P. (1996). Forming inferences about some intraclass "
        "correlation coefficients. Psychological Methods, 1, 30-46."
    ),
    "montenegro2001": (
        "Montenegro, M., Casals, M. R., Lubiano, M. A. and Gil, M. A. (2001). Two-sample "
        "hypothesis tests of means of a fuzzy random variable. Information Sciences, 133(1-2), "
        "89-100."
    ),
    "morris2019": (
        "Morris, T. P., White, I. R. and Crowther, M. J. (2019). Using simulation studies to "
        "evaluate statistical methods. Statistics in Medicine. doi:10.1002/sim.8086"
    ),
    "parchami2024": (
        "Parchami, A., Grzegorzewski, P. and Romaniuk, M. (2024). Statistical simulations with LR "
        "random fuzzy numbers. Statistical Papers, 65(6), 3583-3600."
    ),
    "puri1986": (
        "Puri, M. L. and Ralescu, D. A. (1986). Fuzzy random variables. Journal of Mathematical "
        "Analysis and Applications, 114(2), 409-422."
    ),
    "pustejovsky2018": (
        "Pustejovsky, J. E. and Tipton, E. (2018). Small sample methods for cluster-robust "
        "variance estimation and hypothesis testing in fixed effects models. Journal of Business "
        "and Economic Statistics, 36(4), 672-683. doi:10.1080/07350015.2016.1247004"
    ),
    "romaniuk2019": (
        "Romaniuk, M. and Hryniewicz, O. (2019). Interval-based, nonparametric approach for "
        "resampling of fuzzy numbers. Soft Computing, 23(14), 5883-5903."
    ),
    "romaniuk2023": (
        "Romaniuk, M. and Grzegorzewski, P. (2023). Resampling fuzzy numbers with statistical "
        "applications: FuzzyResampling package. The R Journal, 15(1), 271-283. "
        "doi:10.32614/RJ-2023-036"
    ),
    "romaniuk2024": (
        "Romaniuk, M., Grzegorzewski, P. and Parchami, A. (2024). FuzzySimRes: epistemic "
        "bootstrap, an efficient tool for statistical inference based on imprecise data. The R "
        "Journal, 16(2), 175-190. doi:10.32614/RJ-2024-016"
    ),
    # The paper's text gives neither a year nor a journal.
    "romaniuk_lr": (
        "Romaniuk, M., Parchami, A. and Grzegorzewski, P. Simulation of random LR fuzzy intervals."
    ),
    "shrout1979": (
        "Shrout, P. E. and Fleiss, J. L. (1979). Intraclass correlations: uses in assessing rater "
        "reliability. Psychological Bulletin, 86."
    ),
    "sinova2012": (
        "Sinova, B., Gil, M. A., Colubi, A. and Van Aelst, S. (2012). The median of a random fuzzy "
        "number. The 1-norm distance approach. Fuzzy Sets and Systems, 200, 99-115."
    ),
    "sinova2013": (
        "Sinova, B., de la Rosa de Sáa, S. and Gil, M. A. (2013). A generalized L1-type metric "
        "between fuzzy numbers for an approach to central tendency of fuzzy data. Information "
        "Sciences, 242, 22-34."
    ),
    "sinova2016": (
        "Sinova, B., Gil, M. A. and Van Aelst, S. (2016). M-estimates of location for the robust "
        "central tendency of fuzzy data. IEEE Transactions on Fuzzy Systems, 24(4), 945-956."
    ),
    "szekely2004": (
        "Székely, G. J. and Rizzo, M. L. (2004). Testing for equal distributions in high "
        "dimension. InterStat, November (5)."
    ),
    "trutschnig2009": (
        "Trutschnig, W., González-Rodríguez, G., Colubi, A. and Gil, M. A. (2009). A new family of "
        "metrics for compact, convex (fuzzy) sets based on a generalized concept of mid and "
        "spread. Information Sciences, 179(23), 3964-3972."
    ),
    "zadeh1968": (
        "Zadeh, L. A. (1968). Probability measures of fuzzy events. Journal of Mathematical "
        "Analysis and Applications, 23, 421-427."
    ),
}
