"""How often neighbouring variants go together: counted where phased, else estimated by EM."""
