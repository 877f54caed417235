"""An estimator applied to one record, or to an array of them."""
