# R's side of benchmarks/robust.py: Rscript robust.R JOB CLAIMS.csv ANSWER.csv
arguments <- commandArgs(trailingOnly = TRUE)
claims <- read.csv(arguments[2])

# The line that gives the log of the mean, for each book
lines <- function(fit) do.call(rbind, lapply(split(claims, claims$book), fit))

timed <- function(fit) {
  claims$paid <- pmin(claims$loss, claims$limit)
  claims$exact <- claims$loss < claims$limit
  slope <- coef(fit(claims))[["age"]] # this first run also loads the package
  data.frame(slope, seconds = replicate(3, system.time(fit(claims))[["elapsed"]]))
}

set.seed(0)
answer <- switch(arguments[1],
  lognormal = lines(function(book) {
    fit <- robustbase::lmrob(log(loss) ~ age, book)
    coef(fit) + c(fit$scale^2 / 2, 0)
  }),
  gamma = lines(function(book) {
    coef(robustbase::glmrob(loss ~ age, Gamma("log"), book, weights.on.x = "covMcd"))
  }),
  survreg = timed(function(book) {
    survival::survreg(survival::Surv(paid, exact) ~ age, book, dist = "lognormal")
  }),
  flexsurv = timed(function(book) {
    flexsurv::flexsurvreg(survival::Surv(deductible, paid, exact) ~ age, data = book, dist = "lnorm")
  })
)
write.csv(answer, arguments[3], row.names = FALSE)
