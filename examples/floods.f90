! Reads annual peaks from standard input, one on a line, and gives their 100-year flood with its 90%
! limits.
program floods
  use, intrinsic :: iso_fortran_env, only: error_unit
  use floodlab
  implicit none
  real(c_double), parameter :: period = 100, annual = 1, level = 0.9_c_double
  integer(c_size_t), parameter :: one = 1, decade = 10
  real(c_double), allocatable :: flows(:)
  type(floodlab_estimator) :: estimator

  call read_flows()

  call check(floodlab_estimator_new("gev", "lmom", estimator))
  call report("complete")
  call floodlab_estimator_free(estimator)

  call check(floodlab_estimator_new("gev", "ml", estimator))
  call check(floodlab_estimator_censor(estimator, "lower_fraction", 0.2_c_double))
  call report("censored")
  call floodlab_estimator_free(estimator)

  call check(floodlab_predict_new(estimator))
  call report("prediction")
  call floodlab_estimator_free(estimator)

  call check(floodlab_estimator_new("gumbel", "ml", estimator))
  call report_columns(reshape(flows, [decade, size(flows, kind=c_size_t) / decade]))
  call floodlab_estimator_free(estimator)
  deallocate (flows)

contains

  subroutine read_flows()
    real(c_double) :: flow
    integer :: status
    allocate (flows(0))
    do
      read (*, *, iostat=status) flow
      if (is_iostat_end(status)) exit
      if (status /= 0) error stop "a line is not a number"
      flows = [flows, flow]
    end do
  end subroutine

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status == FLOODLAB_OK) return
    write (error_unit, "(a)") floodlab_last_error()
    stop 1, quiet=.true.
  end subroutine

  subroutine warn(flags)
    integer(c_int), intent(in) :: flags
    integer :: bit
    do bit = 0, bit_size(flags) - 1
      if (btest(flags, bit)) write (error_unit, "(2a)") "warning: ", floodlab_flag_name(2**bit)
    end do
  end subroutine

  ! The estimate, its limits, and the predictive flood.
  subroutine report(label)
    character(*), intent(in) :: label
    type(floodlab_fits) :: fit
    real(c_double) :: flood(1), lower(1), upper(1), predictive(1)
    integer(c_int) :: flags(3)
    call check(floodlab_fit(estimator, flows, size(flows, kind=c_size_t), fit))
    call check(floodlab_fits_flags(fit, flags(1:1), one))
    call check(floodlab_fits_return_level(fit, period, annual, flood, one))
    call check(floodlab_fits_interval(fit, [period], one, annual, level, lower, upper, &
                                      flags(2:2), one))
    call check(floodlab_fits_predictive_level(fit, [period], one, annual, predictive, &
                                              flags(3:3), one))
    call floodlab_fits_free(fit)
    call warn(iany(flags))
    print "(a, *(1x, g0.17))", label, flood, lower, upper, predictive
  end subroutine

  ! Each column is one series of a batch.
  subroutine report_columns(table)
    real(c_double), intent(in) :: table(:, :)
    type(floodlab_fits) :: fits
    real(c_double) :: estimates(size(table, 2))
    integer(c_size_t) :: years, series
    years = size(table, 1)
    series = size(table, 2)
    call check(floodlab_fit_many(estimator, table, series, years, series_stride=years, &
                                 year_stride=one, threads=0, fits=fits))
    call check(floodlab_fits_return_level(fits, period, annual, estimates, series))
    call floodlab_fits_free(fits)
    print "(a, *(1x, g0.17))", "decades", estimates
  end subroutine
end program floods
