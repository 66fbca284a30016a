"""The K coefficient of an insulated body, by the 2015–2017 proposals to UNECE WP.11."""
