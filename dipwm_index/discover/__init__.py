"""From peaks to an answer: controls, enrichment, learning a di-PWM, and motif similarity."""
