"""Tables of readings: the product's CSV and JMA's downloads, however a spreadsheet has saved them."""
