! Passes each kind of argument that the module converts, for test_fortran.py.
program arguments
  use floodlab
  implicit none
  integer(c_size_t), parameter :: one = 1, years = 40
  real(c_double), parameter :: gev(3) = [100d0, 30d0, -0.1d0]
  character(20) :: padded = "gumbel"
  real(c_double) :: flows(years), lower(1), upper(1), flood(1)
  real(c_float) :: single(years)
  type(floodlab_estimator) :: estimator
  type(floodlab_fits) :: fits
  integer :: status

  print "(a)", floodlab_version()
  print "(*(a))", "[", floodlab_parameter_name("gev", 2 * one), "] [", &
    floodlab_parameter_name("gev", 3 * one), "]"
  status = floodlab_estimator_new("", "ml", estimator)
  print "(l1, 1x, l1)", status == FLOODLAB_INVALID_ARGUMENT, len(floodlab_last_error()) > 0

  call check(floodlab_random("gev", gev, 3 * one, 2_c_int64_t**40 + 1, flows, years))
  call check(floodlab_estimator_new(padded, "ml", estimator))
  call check(floodlab_fit(estimator, flows, years, fits))
  call check(floodlab_fits_interval(fits, [100d0], one, 1d0, 0.8d0, lower, upper, count=one))
  call floodlab_estimator_free(estimator)
  call floodlab_fits_free(fits)
  call floodlab_fits_free(fits)
  print "(l1)", c_associated(fits%address)

  single = real(flows, c_float)
  call check(floodlab_estimator_new("gev", "lmom", estimator))
  call check(floodlab_fit_many_float(estimator, single, one, years, years, one, 1, fits))
  call check(floodlab_fits_return_level(fits, 100d0, 1d0, flood, one))

  print "(a, *(1x, g0.17))", "random", flows
  print "(a, *(1x, g0.17))", "limits", lower, upper
  print "(a, *(1x, g0.17))", "single", flood
contains
  subroutine check(code)
    integer(c_int), intent(in) :: code
    if (code /= FLOODLAB_OK) error stop floodlab_last_error()
  end subroutine
end program
