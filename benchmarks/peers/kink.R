# Usage: Rscript kink.R DATA.csv segmented|chngpt DRAWS. Prints the least time and the loss.
arguments <- commandArgs(trailingOnly = TRUE)
peer <- arguments[2]
draws <- as.integer(arguments[3])
if (!suppressMessages(requireNamespace(peer, quietly = TRUE))) quit(status = 3)
data <- read.csv(arguments[1])

find_kink <- function() {
  set.seed(1)
  if (peer == "segmented") {
    return(segmented::segmented(lm(y ~ x + z, data), seg.Z = ~x)$psi[1, "Est."])
  }
  chngpt::chngptm(
    y ~ z, ~x, family = "gaussian", data = data, type = "segmented", est.method = "fastgrid",
    var.type = if (draws > 0) "bootstrap" else "none", ci.bootstrap.size = draws
  )$chngpt
}

times <- numeric(3)
for (i in seq_along(times)) times[i] <- sum(system.time(kink <- find_kink())[1:2])
loss <- deviance(lm(y ~ x + z + pmax(x - kink, 0), data))
cat(sprintf('\n{"seconds": %.6f, "loss": %.17g}\n', min(times), loss))
