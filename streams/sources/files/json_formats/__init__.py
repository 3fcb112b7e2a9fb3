"""JSON files: the product's records, JMA's AMeDAS feed, and Open-Meteo's replies."""
