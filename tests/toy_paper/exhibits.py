from threshreg_papers.estimates import summary_cells


def table1(design):
    return {"cells": summary_cells(design["summary"], "{statistic}, n={n}")}


table2 = table1


def figure1(fit):
    return fit.frames
