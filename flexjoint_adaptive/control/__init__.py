"""Springs, link dynamics, laws and limits: measurement and reference in, setpoint out."""
