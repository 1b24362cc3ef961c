"""Every option, declared once. Its checking, its flag and its help all come from here."""

from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields
from typing import Any

from swle_core.families import FAMILIES
from swle_core.options import forms
from swle_core.options.forms import Span
from swle_core.options.option import Option, Topic, declare

Amount = str | float | None  # a column, one number for all rows, or nothing
Columns = tuple[str, ...]

CLAIMS, MODEL, TESTS, CHECKS, ANSWERS, REPORT = Topic
DEFAULT_DELTAS = (1.0, 0.5, 0.1, 0.01, 0.001)  # stands for the family's own default grid


@dataclass(frozen=True)
class Declared:
    """The fields of `Settings`. Programs may give them by position, so new ones go last."""

    loss: str = declare(MISSING, forms.COLUMN, CLAIMS, "The column with each claim's amount.")
    family: str = declare(
        "lognormal",
        forms.choice(FAMILIES),
        MODEL,
        "The distribution of a loss, grouped by the weight of its right tail.",
    )
    link: str | None = declare(
        None,
        forms.OPTIONAL_NAME,
        MODEL,
        "How the covariates act on the mean: log multiplies, identity adds, and canonical "
        "adds to 1/mean or 1/mean², as the family has it.",
    )
    # What the amounts mean, and how the claims were observed
    deductible: Amount = declare(
        None,
        forms.COLUMN_OR_AMOUNT,
        CLAIMS,
        "Losses below it never reach the file, and the fit allows for their absence. A "
        "reporting threshold works the same way.",
        each_claim=True,
    )
    limit: Amount = declare(
        None,
        forms.COLUMN_OR_AMOUNT,
        CLAIMS,
        "A claim at its limit is only known to be at least that large. Blank, 'unlimited', 0 "
        "and −99 mean no limit.",
        each_claim=True,
    )
    amounts: str = declare(
        "ground_up",
        forms.choice(("ground_up", "payment")),
        CLAIMS,
        "Ground-up is the whole loss. A payment is what is left after the deductible.",
    )
    limit_caps: str | None = declare(
        None,
        forms.choice((None, "loss", "payment")),
        CLAIMS,
        "With a deductible of 1,000 and a limit of 10,000, the most paid is 9,000 if the "
        "limit caps the loss, and 10,000 if it caps the payment.",
    )
    censored: str | None = declare(
        None,
        forms.OPTIONAL_COLUMN,
        CLAIMS,
        "A yes/no column for claims whose amount is only a lower bound, as a payment to date "
        "is. An incurred amount is an estimate, and no bound. It is not needed for claims at "
        "a limit that you have mapped.",
        each_claim=True,
    )
    truncated_above: Amount = declare(
        None,
        forms.COLUMN_OR_AMOUNT,
        CLAIMS,
        "Larger losses are absent from the file altogether.",
        each_claim=True,
    )
    censored_below: Amount = declare(
        None,
        forms.COLUMN_OR_AMOUNT,
        CLAIMS,
        "Losses up to this amount are in the file, but without their exact size.",
        each_claim=True,
    )
    loss_upper: str | None = declare(
        None,
        forms.OPTIONAL_COLUMN,
        CLAIMS,
        "For losses recorded as a range: the loss column is its lower end, and this is its "
        "upper end.",
        each_claim=True,
    )
    bands: tuple[float, ...] = declare(
        (),
        forms.BANDS,
        CLAIMS,
        "For losses recorded only by size band: the edges, such as 0 1000 5000 25000 inf. "
        "Each band includes its lower edge.",
        each_claim=True,
    )
    # The regression
    covariates: Columns = declare(
        (),
        forms.COLUMNS,
        MODEL,
        "Rating factors. Text is a category, and a number is a straight-line effect.",
    )
    categorical: Columns = declare(
        (), forms.COLUMNS, MODEL, "For numbers that are codes: each value gets its own coefficient."
    )
    log: Columns = declare(
        (),
        forms.COLUMNS,
        MODEL,
        "Suits amounts such as a sum insured. Rows with a value of 0 or less are excluded.",
    )
    base_levels: Mapping[str, str] = declare(
        {},
        forms.LEVEL_FOR_EACH,
        MODEL,
        "The level that the others are compared with. By default, the most common.",
    )
    min_level_count: int = declare(
        0, forms.whole(), MODEL, "Levels with fewer claims than this are grouped as '(other)'."
    )
    merge: Mapping[str, tuple[str, ...]] = declare(
        {}, forms.LEVELS_FOR_EACH, MODEL, "Levels that share the base level's coefficient."
    )
    splines: Mapping[str, int] = declare(
        {},
        forms.SPLINES,
        MODEL,
        "Replaces a straight line by a smooth curve (a natural cubic spline).",
    )
    interactions: tuple[tuple[str, str], ...] = declare(
        (),
        forms.COLUMN_PAIRS,
        MODEL,
        "Lets the effect of one covariate depend on another.",
        flag="--interaction",
    )
    dispersion: Columns = declare(
        (), forms.COLUMNS, MODEL, "Columns on which the spread of the losses, φ, depends."
    )
    offset: str | None = declare(
        None,
        forms.OPTIONAL_COLUMN,
        MODEL,
        "A column added to the linear predictor with a coefficient of 1, such as the log of "
        "an inflation index. List it among the logs to take its log.",
    )
    # The weights
    deltas: tuple[float, ...] = declare(
        DEFAULT_DELTAS,
        forms.DELTAS,
        TESTS,
        "δ is the weight of extreme losses relative to the average loss. δ = 1 is the "
        "ordinary fit (MLE), and a smaller δ is more robust and less precise. Up to 12 "
        "values.",
    )
    alpha: float = declare(
        0.99,
        forms.share(0.99),
        TESTS,
        "Losses beyond this quantile of the fitted distribution count as extreme.",
    )
    two_sided: bool = declare(
        False,
        forms.SWITCH,
        TESTS,
        "This family's standard weight lightens large losses only. This adds tiny ones.",
    )
    centre: str = declare(
        "portfolio",
        forms.choice(("portfolio", "claim")),
        TESTS,
        "With its own centre, each claim is judged against similar risks, so a costly segment "
        "is not down-weighted as a whole.",
    )
    calibration: str = declare(
        "portfolio",
        forms.choice(("portfolio", "row_average")),
        TESTS,
        "How the tail weight is averaged over claims: by their chance of being extreme, or "
        "equally, as in the paper's real-data section.",
    )
    weights: tuple[tuple[float, float], ...] = declare(
        (),
        forms.HYPERPARAMETERS,
        TESTS,
        "In place of the δ grid: the paper's θ̃ and φ̃ in the data's units, one pair for each "
        "weight, such as 9.4,12.",
        flag="--weight",
    )
    # The tests
    covariance: str | None = declare(
        None,
        forms.choice((None, "model", "empirical")),
        TESTS,
        "The empirical covariance uses the observed scores. Its standard errors stay honest "
        "under a wrong model, and open claims require it.",
    )
    tail_scan: bool = declare(
        False,
        forms.SWITCH,
        TESTS,
        "Five fits that each concentrate on a range of losses, from small to large.",
    )
    bootstrap: int = declare(
        0,
        forms.whole(100_000),
        TESTS,
        "The number of samples to simulate from the fitted model, which give the meta test a "
        "p-value that holds in small samples.",
    )
    seed: int = declare(
        0, forms.whole(), TESTS, "Of the bootstrap, and of the folds in cross-validation."
    )
    # The curve
    components: int | None = declare(
        None,
        forms.OPTIONAL_WHOLE,
        MODEL,
        "The parts of a mixture. If the claims support fewer, the fit keeps only those and "
        "says so.",
    )
    pareto_tail: float | None = declare(
        None,
        forms.THRESHOLD,
        MODEL,
        "Claims above this amount follow a generalised Pareto curve of their own, and the "
        "family sees them only as 'at least this large'. Actuaries know it as cap and load.",
        each_claim=True,
    )
    flat_amounts: tuple[float, ...] = declare(
        (),
        forms.FLAT_AMOUNTS,
        CLAIMS,
        "Standard settlements, as ground-up losses. Each gets a share of its own, and the "
        "family is fitted to the other claims.",
        each_claim=True,
    )
    # The money check
    tolerance: float = declare(
        0.05,
        forms.share(0.05),
        CHECKS,
        "The share of the figure below which a misfit or an open question does not count. A "
        "layer or a segment misses if it is off by more than this, and by more than chance "
        "explains.",
    )
    searched: int = declare(
        0,
        forms.whole(),
        TESTS,
        "The number of models among which a search chose this one. It adds a caution.",
    )
    # Which claims, and more on what their columns mean
    keep: Mapping[str, Span | list[str]] = declare(
        {},
        forms.KEPT,
        CLAIMS,
        "The levels or the range of a column that make up the book. Other rows are out of scope.",
    )
    drop_rows: tuple[int, ...] = declare((), forms.ROWS, CLAIMS, "Rows of the file to leave out.")
    deductible_of: str | None = declare(
        None,
        forms.OPTIONAL_COLUMN,
        CLAIMS,
        "A deductible written as 2% is that share of this column. Amounts stay amounts.",
        needs="deductible",
    )
    open_levels: tuple[str, ...] = declare(
        (),
        forms.LEVELS,
        CLAIMS,
        "Needed when the column's words or codes do not say which claims are open.",
        needs="censored",
    )
    keep_blank: Columns = declare(
        (),
        forms.COLUMNS,
        MODEL,
        "Such a claim stays in the fit, with an effect of its own for the blank.",
    )
    origins: Mapping[str, float] = declare(
        {},
        forms.NUMBER_FOR_EACH,
        MODEL,
        "The value at which the intercept holds. It changes no price.",
    )
    counts: str | None = declare(
        None,
        forms.OPTIONAL_COLUMN,
        CLAIMS,
        "For rows that are the average, or the total, of several claims. They can have no "
        "deductible or limit.",
    )
    totals: bool = declare(
        False,
        forms.SWITCH,
        CLAIMS,
        "Each row is the total of its claims, and not their average.",
        needs="counts",
    )
    # Dates
    date: str | None = declare(
        None,
        forms.OPTIONAL_COLUMN,
        CLAIMS,
        "A date in any usual spelling, an Excel serial number or a year.",
    )
    day_first: bool | None = declare(
        None,
        forms.OPTIONAL_SWITCH,
        CLAIMS,
        "Whether 01/02/2024 is the first of February. By default the dates themselves must "
        "show it.",
    )
    trend: float | str | None = declare(
        None,
        forms.TREND,
        CLAIMS,
        "The yearly growth of the ground-up loss: a rate such as 0.04, fitted, or credible, which "
        "weighs the book's own rate against inflation. Each claim is fitted under the deductible "
        "and limit that it had.",
        needs="date",
    )
    trend_to: str | None = declare(
        None,
        forms.DAY,
        CLAIMS,
        "All prices are in the money of this date, such as 2026-07-01. By default, the latest "
        "claim's.",
        needs="trend",
    )
    # The user's answers to the checks
    accepted: tuple[str, ...] = declare(
        (),
        forms.SET_OF_NAMES,
        ANSWERS,
        "Questions of the checks that you have answered with 'that is as it should be'. A "
        "doubt then stays beside the price as a reservation.",
    )
    real_rows: tuple[int, ...] = declare(
        (), forms.ROWS, ANSWERS, "Rows of the file whose extreme claims you know to be real."
    )
    corrections: Mapping[int, float] = declare(
        {},
        forms.AMOUNT_FOR_EACH_ROW,
        CLAIMS,
        "The right amounts for rows of the file that were keyed wrongly. The file itself is "
        "never changed.",
    )
    ruled_claims: Mapping[int, str] = declare(
        {},
        forms.MARK_FOR_EACH_ROW,
        ANSWERS,
        "Filled in for you: a mark of the claim in each row that you have ruled on. If another "
        "file has a different claim there, the ruling is not applied.",
    )
    ruled_by: Columns = declare(
        (), forms.NAMES, ANSWERS, "Filled in for you: the columns that those marks are made of."
    )
    # The basis of the figure
    index_cover: bool = declare(
        False,
        forms.SWITCH,
        CLAIMS,
        "Price as if deductibles and limits rose with the trend. By default, prices are for "
        "the cover as it is written.",
        needs="trend",
    )
    tail_by_risk: bool = declare(
        False,
        forms.SWITCH,
        MODEL,
        "The tail's threshold and its scale move with each risk's relativity. The threshold "
        "that you give is then the base risk's.",
        needs="pareto_tail",
    )
    cluster: str | None = declare(
        None,
        forms.OPTIONAL_COLUMN,
        CLAIMS,
        "A column that names the event or the policy. Claims that share one tend to be alike, "
        "so errors, intervals and tests count them as less evidence. With the date of the loss, "
        "each day is an event, and so is each run of busy days.",
    )
    rivals: tuple[Mapping[str, Any], ...] = declare(
        (),
        forms.MODELS,
        TESTS,
        "Filled in by a search: the models that fit nearly as well. Intervals of prices then "
        "hold theirs too.",
    )

    # From rows to claims
    add: Columns = declare(
        (),
        forms.COLUMNS,
        CLAIMS,
        "Columns to add to the amount, such as a reserve to what has been paid. A blank is 0.",
    )
    subtract: Columns = declare(
        (),
        forms.COLUMNS,
        CLAIMS,
        "Columns to take off the amount, such as recoveries. A blank is 0.",
    )
    claim_id: str | None = declare(
        None,
        forms.OPTIONAL_COLUMN,
        CLAIMS,
        "The claim's number, if a claim can have several rows. Their amounts are summed.",
        each_claim=True,
    )
    valued: str | None = declare(
        None,
        forms.OPTIONAL_COLUMN,
        CLAIMS,
        "The date of each row's valuation, or its development age. Only a claim's latest "
        "valuation counts.",
        needs="claim_id",
    )
    transactions: bool = declare(
        False,
        forms.SWITCH,
        CLAIMS,
        "Each row is a movement. All of a claim's rows are summed, whatever their dates, so "
        "reversals and recoveries net out.",
        needs="claim_id",
    )

    # Late settlement
    closed_date: str | None = declare(
        None,
        forms.OPTIONAL_COLUMN,
        CLAIMS,
        "When each claim was settled. A blank means that it is open. Prices are then for "
        "claims as they will finally settle.",
        needs="date",
        each_claim=True,
    )
    as_of: str | None = declare(
        None,
        forms.DAY,
        CLAIMS,
        "The date at which the file was drawn. By default, the latest date in it. Later "
        "valuations and settlements are taken as not yet known.",
    )

    # How the figure is stated
    cap: float | None = declare(
        None,
        forms.CAP,
        ANSWERS,
        "The cap on each loss in the figure and in the checks, or inf for none. By default "
        "there is none, unless much of the cost lies where the claims cannot check it.",
    )
    currency: str | None = declare(
        None,
        forms.CURRENCY,
        ANSWERS,
        "A code or sign to print beside the figure, such as EUR. By default, the one that "
        "the file shows. Nothing is converted.",
    )

    guard_covariates: bool = declare(
        False,
        forms.SWITCH,
        TESTS,
        "The robust fits also give no weight to a claim whose covariate lies far from all the "
        "others, such as a year keyed for an age. The standard fit still uses it.",
    )

    # More on what the rows and cells mean
    repeated: bool = declare(
        False,
        forms.SWITCH,
        CLAIMS,
        "Each of a claim's rows shows its whole amount, so that counts only once.",
        needs="claim_id",
    )
    drop_copies: bool = declare(
        False, forms.SWITCH, CLAIMS, "A row that equals an earlier one in every cell is set aside."
    )
    blank_is_nil: bool = declare(
        False,
        forms.SWITCH,
        CLAIMS,
        "A blank amount means that nothing was paid, as for a claim that was denied.",
    )
    open_top: bool = declare(
        False,
        forms.SWITCH,
        CLAIMS,
        "A blank upper end means that the range has none. Otherwise such a loss is exact.",
        needs="loss_upper",
    )
    day_zero: str | None = declare(
        None,
        forms.ORIGIN,
        CLAIMS,
        "For dates that are numbers of days: the day that they count from. That is 1970-01-01 in "
        "R, 1960-01-01 in SAS and Stata, and 1899-12-30 in Excel.",
    )

    # More on time
    inflation: float = declare(
        0.03,
        forms.RATE,
        CLAIMS,
        "The yearly growth of losses that you would assume without this book, such as 0.03. A "
        "credible trend weighs the book's own rate against it.",
    )
    thresholds: Mapping[str, float] = declare(
        {},
        forms.AMOUNT_FROM_EACH_DATE,
        CLAIMS,
        "A reporting threshold that has moved: its amount from each date on, such as "
        "2022-01-01=1000. It acts as a deductible, and the figure is for the excess over the "
        "latest.",
        needs="date",
        each_claim=True,
    )
    mix: str = declare(
        "file",
        forms.choice(("file", "latest")),
        CLAIMS,
        "The risks that the figure is an average over: those of the whole file, or of its last "
        "year.",
    )
    develop: bool = declare(
        False,
        forms.SWITCH,
        CLAIMS,
        "Bring each period's amounts to the oldest age that the file's valuations show.",
        needs="valued",
    )

    # The whole price
    large_loss_load: float | None = declare(
        None,
        forms.AMOUNT,
        ANSWERS,
        "The cost above the cap that you select, for each claim. By default it is the figure, "
        "times "
        "the recorded cost above the cap over that below it.",
    )

    expected_claims: float | None = declare(
        None,
        forms.POSITIVE,
        REPORT,
        "The paid claims that you expect in a year. They give the year's cost, and its range.",
    )
    current_price: float | None = declare(
        None,
        forms.POSITIVE,
        REPORT,
        "The cost of a claim that you price with now, to show the change.",
    )
    reasons: Mapping[str, str] = declare(
        {},
        forms.TEXT_FOR_EACH,
        REPORT,
        "Why you accept each reservation, in your own words, by the name of its question.",
    )
    title: str | None = declare(None, forms.TEXT, REPORT, "Of the report and the slides.")
    author: str | None = declare(None, forms.TEXT, REPORT, "Of the report and the slides.")
    commentary: str | None = declare(
        None,
        forms.TEXT,
        REPORT,
        "Your own remarks, for the report and the slides. They stay plain text.",
    )


OPTIONS: dict[str, Option] = {item.name: item.metadata["option"] for item in fields(Declared)}


def options_on(*topics: Topic) -> list[str]:
    return [name for name, option in OPTIONS.items() if option.topic in topics]
