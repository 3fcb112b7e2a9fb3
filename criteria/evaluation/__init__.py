"""Whether each row of the rules is met: at stations, at weather cells and at annex cells, on forecasts too."""
