# Usage: Rscript quantile.R DATA.csv MAX_KINKS. Prints the time, the loss and the number of kinks.
arguments <- commandArgs(trailingOnly = TRUE)
if (!suppressMessages(requireNamespace("MultiKink", quietly = TRUE))) quit(status = 3)
data <- read.csv(arguments[1])
control <- MultiKink::fit.control(K.max = as.integer(arguments[2]))

set.seed(1)
time <- system.time(fit <- suppressWarnings(MultiKink::mkqr.bea(
  y = data$y, thre.x = data$x, cont.z = data$z, tau = 0.5, Cn = log(nrow(data)), control = control
)))
design <- cbind(1, data$x, data$z, pmax(outer(data$x, fit$psi.est, "-"), 0))
residuals <- suppressWarnings(quantreg::rq.fit(design, data$y, tau = 0.5))$residuals
cat(sprintf(
  '\n{"seconds": %.6f, "loss": %.17g, "kinks": %d}\n',
  sum(time[1:2]), sum(abs(residuals)) / 2, length(fit$psi.est)
))
