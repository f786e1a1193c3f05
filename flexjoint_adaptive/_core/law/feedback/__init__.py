"""Observer, predictor and regulator, for a firm link and for a soft one."""
