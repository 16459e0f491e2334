"""Other people's data files, each pinned by its commit and its checksum (data/README.md)."""

from .download import Remote

SELTEN_CHMURA = Remote(
    "Selten2008.xlsx",
    "https://raw.githubusercontent.com/JamesBlandEcon/BayesianQRE/"
    "1b6848c689c0e98f62b5eb41110447d5809b90e7/data/Selten2008.xlsx",
    "2b425a24c2d0305a4e7d78d4e738ef76cc106db84fb8be13c03df7bfdef26735",
)
CASON_FRIEDMAN_HOPKINS = Remote(
    "TASP-12Sess.csv",
    "https://raw.githubusercontent.com/JamesBlandEcon/BayesForExperimentsData/"
    "a528d2a3e4377265dca2d9470f714df6a569836e/CFH2010TASP/TASP-12Sess.csv",
    "58f487222e36a876405a5395fbe90ef6753f56c12df8c9eba30fc02d3f7c4e09",
)
ATTACKER_DEFENDER = Remote(
    "HSSdata.xls",
    "https://raw.githubusercontent.com/JamesBlandEcon/JamesBlandEcon.github.io/"
    "079a7feac00990a40357c26dc51782b59cc12ccb/posts/2022-07-14-estimating-qre/HSSdata.xls",
    "1bd4b43a5ae1e57a33e3337385d48bc1e6d341a5f39021b49b8040898f53ce96",
)
PATENT_RACE = Remote(
    "patent_investments_743subs.csv",
    "https://raw.githubusercontent.com/ndawlab/patentrace/"
    "eff8f65d3762ba8044625baef546a6d98fe5a9c9/julia/patent_investments_743subs.csv",
    "2ef185bb09320b4f3e7e579abab3129459f5811caf71175890087f76ae982b0a",
)
FIRST_PRICE_AUCTIONS = Remote(
    "ps3_auction.csv",
    "https://raw.githubusercontent.com/tschwieg/Chicago/"
    "ec6c9f2f725b82412ffea0901ef5310b9172925c/IO2/ps3/ps3_auction.csv",
    "94237228adea2375f09a7a6a525209d71eafd8e3d0a3b708b607d2c1e1b4cb26",
)
INSPECTION_GAME = Remote(
    "repeated_game_raw.csv",
    "https://raw.githubusercontent.com/vferraz/inspector_game_darkfactor/"
    "15db486978b40eb66f18c0b03452481f6456563a/reproduction_package/data/repeated_game_raw.csv",
    "fe47b2a6633dc23150684f9ddb3fb2fa8de6fe22c354ece24e084313c312de64",
)
REPEATED_DILEMMAS = Remote(
    "DBF2011.txt",
    "https://raw.githubusercontent.com/JamesBlandEcon/QRESFEM/"
    "373e1c34b6a4f3dab6b9889c23effbbd9624d858/DBF2011.txt",
    "357a12968546a8d9002c912c1f499e02e93d59113d2a0928de2dee48323a0ae6",
)
_BRUHIN_FEHR_SCHUNK = (
    "https://raw.githubusercontent.com/MassimilianoPozzi/"
    "python_julia_structural_behavioral_economics/698797ccd6505a91e917de20eec0c277adc1b278/"
    "bruhin-fehr-schunk-2019/input/"
)
ALLOCATIONS = [
    Remote(name, _BRUHIN_FEHR_SCHUNK + name, sha256)
    for name, sha256 in {
        "choices_exp1.csv": "786d33d0ba1c2a6abbf33172940f54a0d81b7c774d35584273499b79bd92fd8a",
        "choices_exp2.csv": "fe030fff54c12eca3b18f0c2120b836c6ed19f2e60916d691aab55abd4bbd464",
        "dropped_subjects_section4paragraph2.csv": (
            "6f085ac7d4b41f827da5657a76446c0eb53e39b984a6a442fc00c3ddaf437a41"
        ),
    }.items()
]

REMOTES = {
    remote.name: remote
    for remote in [
        SELTEN_CHMURA,
        CASON_FRIEDMAN_HOPKINS,
        ATTACKER_DEFENDER,
        PATENT_RACE,
        FIRST_PRICE_AUCTIONS,
        INSPECTION_GAME,
        REPEATED_DILEMMAS,
        *ALLOCATIONS,
    ]
}
