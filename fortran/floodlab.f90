! floodlab's C interface for Fortran 2018. Written by fortran/generate.py: do not edit it.
!
! floodlab.h describes each procedure. Here text is an ordinary string, whose trailing blanks are
! ignored, and a null string comes back empty. An array that may be null is optional. Freeing a
! handle resets it. Indices count from 0, as in C.
module floodlab
  use, intrinsic :: iso_c_binding
  implicit none
  private :: to_c, from_c

  integer(c_int), parameter :: FLOODLAB_OK = 0
  integer(c_int), parameter :: FLOODLAB_INVALID_ARGUMENT = -1
  integer(c_int), parameter :: FLOODLAB_OUT_OF_MEMORY = -2
  integer(c_int), parameter :: FLOODLAB_LIBRARY_ERROR = -3
  integer(c_int), parameter :: FLOODLAB_NO_DATA = 1
  integer(c_int), parameter :: FLOODLAB_TOO_FEW_VALUES = 2
  integer(c_int), parameter :: FLOODLAB_CONSTANT = 3
  integer(c_int), parameter :: FLOODLAB_INFINITE_VALUE = 4
  integer(c_int), parameter :: FLOODLAB_NOT_POSITIVE = 5
  integer(c_int), parameter :: FLOODLAB_CENSORING_UNSUPPORTED = 6
  integer(c_int), parameter :: FLOODLAB_NO_SOLUTION = 7
  integer(c_int), parameter :: FLOODLAB_NO_MAXIMUM = 8
  integer(c_int), parameter :: FLOODLAB_NOT_CONVERGED = 9
  integer(c_int), parameter :: FLOODLAB_FIXED_EXCLUDES_DATA = 10
  integer(c_int), parameter :: FLOODLAB_OVERFLOW = 11
  integer(c_int), parameter :: FLOODLAB_IMPROPER = 12
  integer(c_int), parameter :: FLOODLAB_MISSING_COVARIATE = 13
  integer(c_int), parameter :: FLOODLAB_COLLINEAR = 14
  integer(c_int), parameter :: FLOODLAB_FLAG_EXCLUDES_DATA = 1
  integer(c_int), parameter :: FLOODLAB_FLAG_BOUND_AT_DATA = 2
  integer(c_int), parameter :: FLOODLAB_FLAG_SEVERAL_SOLUTIONS = 4
  integer(c_int), parameter :: FLOODLAB_FLAG_IRREGULAR = 8
  integer(c_int), parameter :: FLOODLAB_FLAG_INFINITE_MEAN = 16
  integer(c_int), parameter :: FLOODLAB_FLAG_FALLBACK = 32
  integer(c_int), parameter :: FLOODLAB_FLAG_PRIOR_CONFLICT = 64
  integer(c_int), parameter :: FLOODLAB_FLAG_BOUND_DECIDES = 128
  integer(c_int), parameter :: FLOODLAB_FLAG_ZEROS_CENSORED = 256
  integer(c_int), parameter :: FLOODLAB_FLAG_NOT_FOUND = 512
  integer(c_int), parameter :: FLOODLAB_FLAG_UNBOUNDED = 1024
  integer(c_int), parameter :: FLOODLAB_FLAG_RAISED = 2048
  integer(c_int), parameter :: FLOODLAB_FLAG_OUTSIDE_LIMITS = 4096
  integer(c_int), parameter :: FLOODLAB_FLAG_WIDER_FAMILY = 8192
  integer(c_int), parameter :: FLOODLAB_FLAG_ROUGH = 16384
  integer(c_int), parameter :: FLOODLAB_FLAG_EXTRAPOLATED = 32768

  type :: floodlab_estimator
    type(c_ptr) :: address = c_null_ptr
  end type

  type :: floodlab_records
    type(c_ptr) :: address = c_null_ptr
  end type

  type :: floodlab_fits
    type(c_ptr) :: address = c_null_ptr
  end type

contains

  function floodlab_version() result(text)
    character(:), allocatable :: text
    interface
      function c_floodlab_version() result(text) bind(c, name="floodlab_version")
        import
        type(c_ptr) :: text
      end function
    end interface
    text = from_c(c_floodlab_version())
  end function

  function floodlab_cpu_level() result(text)
    character(:), allocatable :: text
    interface
      function c_floodlab_cpu_level() result(text) bind(c, name="floodlab_cpu_level")
        import
        type(c_ptr) :: text
      end function
    end interface
    text = from_c(c_floodlab_cpu_level())
  end function

  function floodlab_last_error() result(text)
    character(:), allocatable :: text
    interface
      function c_floodlab_last_error() result(text) bind(c, name="floodlab_last_error")
        import
        type(c_ptr) :: text
      end function
    end interface
    text = from_c(c_floodlab_last_error())
  end function

  function floodlab_status_name(status) result(text)
    integer(c_int), intent(in) :: status
    character(:), allocatable :: text
    interface
      function c_floodlab_status_name(status) result(text) bind(c, name="floodlab_status_name")
        import
        integer(c_int), value :: status
        type(c_ptr) :: text
      end function
    end interface
    text = from_c(c_floodlab_status_name(status))
  end function

  function floodlab_flag_name(flag) result(text)
    integer(c_int), intent(in) :: flag
    character(:), allocatable :: text
    interface
      function c_floodlab_flag_name(flag) result(text) bind(c, name="floodlab_flag_name")
        import
        integer(c_int), value :: flag
        type(c_ptr) :: text
      end function
    end interface
    text = from_c(c_floodlab_flag_name(flag))
  end function

  function floodlab_family_name(index) result(text)
    integer(c_size_t), intent(in) :: index
    character(:), allocatable :: text
    interface
      function c_floodlab_family_name(index) result(text) bind(c, name="floodlab_family_name")
        import
        integer(c_size_t), value :: index
        type(c_ptr) :: text
      end function
    end interface
    text = from_c(c_floodlab_family_name(index))
  end function

  function floodlab_method_name(family, index) result(text)
    character(*), intent(in) :: family
    integer(c_size_t), intent(in) :: index
    character(:), allocatable :: text
    interface
      function c_floodlab_method_name(family, index) result(text) bind(c, &
          name="floodlab_method_name")
        import
        character(kind=c_char), intent(in) :: family(*)
        integer(c_size_t), value :: index
        type(c_ptr) :: text
      end function
    end interface
    text = from_c(c_floodlab_method_name(to_c(family), index))
  end function

  function floodlab_parameter_name(family, index) result(text)
    character(*), intent(in) :: family
    integer(c_size_t), intent(in) :: index
    character(:), allocatable :: text
    interface
      function c_floodlab_parameter_name(family, index) result(text) bind(c, &
          name="floodlab_parameter_name")
        import
        character(kind=c_char), intent(in) :: family(*)
        integer(c_size_t), value :: index
        type(c_ptr) :: text
      end function
    end interface
    text = from_c(c_floodlab_parameter_name(to_c(family), index))
  end function

  function floodlab_evaluate(family, parameters, parameter_count, function, arguments, results, &
      count) result(status)
    character(*), intent(in) :: family
    real(c_double), intent(in) :: parameters(*)
    integer(c_size_t), intent(in) :: parameter_count
    character(*), intent(in) :: function
    real(c_double), intent(in) :: arguments(*)
    real(c_double), intent(out) :: results(*)
    integer(c_size_t), intent(in) :: count
    integer(c_int) :: status
    interface
      function c_floodlab_evaluate(family, parameters, parameter_count, function, arguments, &
          results, count) result(status) bind(c, name="floodlab_evaluate")
        import
        character(kind=c_char), intent(in) :: family(*)
        real(c_double), intent(in) :: parameters(*)
        integer(c_size_t), value :: parameter_count
        character(kind=c_char), intent(in) :: function(*)
        real(c_double), intent(in) :: arguments(*)
        real(c_double), intent(out) :: results(*)
        integer(c_size_t), value :: count
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_evaluate(to_c(family), parameters, parameter_count, to_c(function), &
        arguments, results, count)
  end function

  function floodlab_return_levels(family, parameters, parameter_count, events_per_year, &
      return_periods, results, count) result(status)
    character(*), intent(in) :: family
    real(c_double), intent(in) :: parameters(*)
    integer(c_size_t), intent(in) :: parameter_count
    real(c_double), intent(in) :: events_per_year
    real(c_double), intent(in) :: return_periods(*)
    real(c_double), intent(out) :: results(*)
    integer(c_size_t), intent(in) :: count
    integer(c_int) :: status
    interface
      function c_floodlab_return_levels(family, parameters, parameter_count, events_per_year, &
          return_periods, results, count) result(status) bind(c, name="floodlab_return_levels")
        import
        character(kind=c_char), intent(in) :: family(*)
        real(c_double), intent(in) :: parameters(*)
        integer(c_size_t), value :: parameter_count
        real(c_double), value :: events_per_year
        real(c_double), intent(in) :: return_periods(*)
        real(c_double), intent(out) :: results(*)
        integer(c_size_t), value :: count
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_return_levels(to_c(family), parameters, parameter_count, events_per_year, &
        return_periods, results, count)
  end function

  function floodlab_random(family, parameters, parameter_count, seed, results, count) &
      result(status)
    character(*), intent(in) :: family
    real(c_double), intent(in) :: parameters(*)
    integer(c_size_t), intent(in) :: parameter_count
    integer(c_int64_t), intent(in) :: seed
    real(c_double), intent(out) :: results(*)
    integer(c_size_t), intent(in) :: count
    integer(c_int) :: status
    interface
      function c_floodlab_random(family, parameters, parameter_count, seed, results, count) &
          result(status) bind(c, name="floodlab_random")
        import
        character(kind=c_char), intent(in) :: family(*)
        real(c_double), intent(in) :: parameters(*)
        integer(c_size_t), value :: parameter_count
        integer(c_int64_t), value :: seed
        real(c_double), intent(out) :: results(*)
        integer(c_size_t), value :: count
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_random(to_c(family), parameters, parameter_count, seed, results, count)
  end function

  function floodlab_lmoments(flows, years, results, count) result(status)
    real(c_double), intent(in) :: flows(*)
    integer(c_size_t), intent(in) :: years
    real(c_double), intent(out) :: results(*)
    integer(c_size_t), intent(in) :: count
    integer(c_int) :: status
    interface
      function c_floodlab_lmoments(flows, years, results, count) result(status) bind(c, &
          name="floodlab_lmoments")
        import
        real(c_double), intent(in) :: flows(*)
        integer(c_size_t), value :: years
        real(c_double), intent(out) :: results(*)
        integer(c_size_t), value :: count
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_lmoments(flows, years, results, count)
  end function

  function floodlab_estimator_new(family, method, estimator) result(status)
    character(*), intent(in) :: family
    character(*), intent(in) :: method
    type(floodlab_estimator), intent(out) :: estimator
    integer(c_int) :: status
    interface
      function c_floodlab_estimator_new(family, method, estimator) result(status) bind(c, &
          name="floodlab_estimator_new")
        import
        character(kind=c_char), intent(in) :: family(*)
        character(kind=c_char), intent(in) :: method(*)
        type(c_ptr), intent(out) :: estimator
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_estimator_new(to_c(family), to_c(method), estimator%address)
  end function

  subroutine floodlab_estimator_free(estimator)
    type(floodlab_estimator), intent(inout) :: estimator
    interface
      subroutine c_floodlab_estimator_free(estimator) bind(c, name="floodlab_estimator_free")
        import
        type(c_ptr), value :: estimator
      end subroutine
    end interface
    call c_floodlab_estimator_free(estimator%address)
    estimator%address = c_null_ptr
  end subroutine

  function floodlab_estimator_censor(estimator, kind, value) result(status)
    type(floodlab_estimator), intent(in) :: estimator
    character(*), intent(in) :: kind
    real(c_double), intent(in) :: value
    integer(c_int) :: status
    interface
      function c_floodlab_estimator_censor(estimator, kind, value) result(status) bind(c, &
          name="floodlab_estimator_censor")
        import
        type(c_ptr), value :: estimator
        character(kind=c_char), intent(in) :: kind(*)
        real(c_double), value :: value
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_estimator_censor(estimator%address, to_c(kind), value)
  end function

  function floodlab_estimator_fix(estimator, parameter, value) result(status)
    type(floodlab_estimator), intent(in) :: estimator
    character(*), intent(in) :: parameter
    real(c_double), intent(in) :: value
    integer(c_int) :: status
    interface
      function c_floodlab_estimator_fix(estimator, parameter, value) result(status) bind(c, &
          name="floodlab_estimator_fix")
        import
        type(c_ptr), value :: estimator
        character(kind=c_char), intent(in) :: parameter(*)
        real(c_double), value :: value
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_estimator_fix(estimator%address, to_c(parameter), value)
  end function

  function floodlab_estimator_option(estimator, option, values, count) result(status)
    type(floodlab_estimator), intent(in) :: estimator
    character(*), intent(in) :: option
    real(c_double), intent(in) :: values(*)
    integer(c_size_t), intent(in) :: count
    integer(c_int) :: status
    interface
      function c_floodlab_estimator_option(estimator, option, values, count) result(status) &
          bind(c, name="floodlab_estimator_option")
        import
        type(c_ptr), value :: estimator
        character(kind=c_char), intent(in) :: option(*)
        real(c_double), intent(in) :: values(*)
        integer(c_size_t), value :: count
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_estimator_option(estimator%address, to_c(option), values, count)
  end function

  function floodlab_estimator_choice(estimator, option, choice) result(status)
    type(floodlab_estimator), intent(in) :: estimator
    character(*), intent(in) :: option
    character(*), intent(in) :: choice
    integer(c_int) :: status
    interface
      function c_floodlab_estimator_choice(estimator, option, choice) result(status) bind(c, &
          name="floodlab_estimator_choice")
        import
        type(c_ptr), value :: estimator
        character(kind=c_char), intent(in) :: option(*)
        character(kind=c_char), intent(in) :: choice(*)
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_estimator_choice(estimator%address, to_c(option), to_c(choice))
  end function

  function floodlab_estimator_caveat(estimator) result(text)
    type(floodlab_estimator), intent(in) :: estimator
    character(:), allocatable :: text
    interface
      function c_floodlab_estimator_caveat(estimator) result(text) bind(c, &
          name="floodlab_estimator_caveat")
        import
        type(c_ptr), value :: estimator
        type(c_ptr) :: text
      end function
    end interface
    text = from_c(c_floodlab_estimator_caveat(estimator%address))
  end function

  function floodlab_bulletin17c_new(estimator) result(status)
    type(floodlab_estimator), intent(out) :: estimator
    integer(c_int) :: status
    interface
      function c_floodlab_bulletin17c_new(estimator) result(status) bind(c, &
          name="floodlab_bulletin17c_new")
        import
        type(c_ptr), intent(out) :: estimator
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_bulletin17c_new(estimator%address)
  end function

  function floodlab_posterior_new(family, estimator) result(status)
    character(*), intent(in) :: family
    type(floodlab_estimator), intent(out) :: estimator
    integer(c_int) :: status
    interface
      function c_floodlab_posterior_new(family, estimator) result(status) bind(c, &
          name="floodlab_posterior_new")
        import
        character(kind=c_char), intent(in) :: family(*)
        type(c_ptr), intent(out) :: estimator
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_posterior_new(to_c(family), estimator%address)
  end function

  function floodlab_predict_new(estimator) result(status)
    type(floodlab_estimator), intent(out) :: estimator
    integer(c_int) :: status
    interface
      function c_floodlab_predict_new(estimator) result(status) bind(c, &
          name="floodlab_predict_new")
        import
        type(c_ptr), intent(out) :: estimator
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_predict_new(estimator%address)
  end function

  function floodlab_nonstationary_new(family, estimator) result(status)
    character(*), intent(in) :: family
    type(floodlab_estimator), intent(out) :: estimator
    integer(c_int) :: status
    interface
      function c_floodlab_nonstationary_new(family, estimator) result(status) bind(c, &
          name="floodlab_nonstationary_new")
        import
        character(kind=c_char), intent(in) :: family(*)
        type(c_ptr), intent(out) :: estimator
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_nonstationary_new(to_c(family), estimator%address)
  end function

  function floodlab_nonstationary_follow(estimator, what, covariate) result(status)
    type(floodlab_estimator), intent(in) :: estimator
    character(*), intent(in) :: what
    character(*), intent(in) :: covariate
    integer(c_int) :: status
    interface
      function c_floodlab_nonstationary_follow(estimator, what, covariate) result(status) bind(c, &
          name="floodlab_nonstationary_follow")
        import
        type(c_ptr), value :: estimator
        character(kind=c_char), intent(in) :: what(*)
        character(kind=c_char), intent(in) :: covariate(*)
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_nonstationary_follow(estimator%address, to_c(what), to_c(covariate))
  end function

  function floodlab_estimator_prior(estimator, target, kind, first, second, low, high) &
      result(status)
    type(floodlab_estimator), intent(in) :: estimator
    character(*), intent(in) :: target
    character(*), intent(in) :: kind
    real(c_double), intent(in) :: first
    real(c_double), intent(in) :: second
    real(c_double), intent(in) :: low
    real(c_double), intent(in) :: high
    integer(c_int) :: status
    interface
      function c_floodlab_estimator_prior(estimator, target, kind, first, second, low, high) &
          result(status) bind(c, name="floodlab_estimator_prior")
        import
        type(c_ptr), value :: estimator
        character(kind=c_char), intent(in) :: target(*)
        character(kind=c_char), intent(in) :: kind(*)
        real(c_double), value :: first
        real(c_double), value :: second
        real(c_double), value :: low
        real(c_double), value :: high
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_estimator_prior(estimator%address, to_c(target), to_c(kind), first, &
        second, low, high)
  end function

  function floodlab_records_new(flows, series, years, series_stride, year_stride, records) &
      result(status)
    real(c_double), intent(in) :: flows(*)
    integer(c_size_t), intent(in) :: series
    integer(c_size_t), intent(in) :: years
    integer(c_ptrdiff_t), intent(in) :: series_stride
    integer(c_ptrdiff_t), intent(in) :: year_stride
    type(floodlab_records), intent(out) :: records
    integer(c_int) :: status
    interface
      function c_floodlab_records_new(flows, series, years, series_stride, year_stride, records) &
          result(status) bind(c, name="floodlab_records_new")
        import
        real(c_double), intent(in) :: flows(*)
        integer(c_size_t), value :: series
        integer(c_size_t), value :: years
        integer(c_ptrdiff_t), value :: series_stride
        integer(c_ptrdiff_t), value :: year_stride
        type(c_ptr), intent(out) :: records
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_records_new(flows, series, years, series_stride, year_stride, &
        records%address)
  end function

  subroutine floodlab_records_free(records)
    type(floodlab_records), intent(inout) :: records
    interface
      subroutine c_floodlab_records_free(records) bind(c, name="floodlab_records_free")
        import
        type(c_ptr), value :: records
      end subroutine
    end interface
    call c_floodlab_records_free(records%address)
    records%address = c_null_ptr
  end subroutine

  function floodlab_records_set(records, name, values, series_stride, year_stride) result(status)
    type(floodlab_records), intent(in) :: records
    character(*), intent(in) :: name
    real(c_double), intent(in) :: values(*)
    integer(c_ptrdiff_t), intent(in) :: series_stride
    integer(c_ptrdiff_t), intent(in) :: year_stride
    integer(c_int) :: status
    interface
      function c_floodlab_records_set(records, name, values, series_stride, year_stride) &
          result(status) bind(c, name="floodlab_records_set")
        import
        type(c_ptr), value :: records
        character(kind=c_char), intent(in) :: name(*)
        real(c_double), intent(in) :: values(*)
        integer(c_ptrdiff_t), value :: series_stride
        integer(c_ptrdiff_t), value :: year_stride
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_records_set(records%address, to_c(name), values, series_stride, &
        year_stride)
  end function

  function floodlab_records_covariate(records, name, values, series_stride, year_stride) &
      result(status)
    type(floodlab_records), intent(in) :: records
    character(*), intent(in) :: name
    real(c_double), intent(in) :: values(*)
    integer(c_ptrdiff_t), intent(in) :: series_stride
    integer(c_ptrdiff_t), intent(in) :: year_stride
    integer(c_int) :: status
    interface
      function c_floodlab_records_covariate(records, name, values, series_stride, year_stride) &
          result(status) bind(c, name="floodlab_records_covariate")
        import
        type(c_ptr), value :: records
        character(kind=c_char), intent(in) :: name(*)
        real(c_double), intent(in) :: values(*)
        integer(c_ptrdiff_t), value :: series_stride
        integer(c_ptrdiff_t), value :: year_stride
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_records_covariate(records%address, to_c(name), values, series_stride, &
        year_stride)
  end function

  function floodlab_fit(estimator, flows, years, fits) result(status)
    type(floodlab_estimator), intent(in) :: estimator
    real(c_double), intent(in) :: flows(*)
    integer(c_size_t), intent(in) :: years
    type(floodlab_fits), intent(out) :: fits
    integer(c_int) :: status
    interface
      function c_floodlab_fit(estimator, flows, years, fits) result(status) bind(c, &
          name="floodlab_fit")
        import
        type(c_ptr), value :: estimator
        real(c_double), intent(in) :: flows(*)
        integer(c_size_t), value :: years
        type(c_ptr), intent(out) :: fits
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fit(estimator%address, flows, years, fits%address)
  end function

  function floodlab_fit_intervals(estimator, lower, upper, years, fits) result(status)
    type(floodlab_estimator), intent(in) :: estimator
    real(c_double), intent(in) :: lower(*)
    real(c_double), intent(in) :: upper(*)
    integer(c_size_t), intent(in) :: years
    type(floodlab_fits), intent(out) :: fits
    integer(c_int) :: status
    interface
      function c_floodlab_fit_intervals(estimator, lower, upper, years, fits) result(status) &
          bind(c, name="floodlab_fit_intervals")
        import
        type(c_ptr), value :: estimator
        real(c_double), intent(in) :: lower(*)
        real(c_double), intent(in) :: upper(*)
        integer(c_size_t), value :: years
        type(c_ptr), intent(out) :: fits
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fit_intervals(estimator%address, lower, upper, years, fits%address)
  end function

  function floodlab_fit_many(estimator, flows, series, years, series_stride, year_stride, threads, &
      fits) result(status)
    type(floodlab_estimator), intent(in) :: estimator
    real(c_double), intent(in) :: flows(*)
    integer(c_size_t), intent(in) :: series
    integer(c_size_t), intent(in) :: years
    integer(c_ptrdiff_t), intent(in) :: series_stride
    integer(c_ptrdiff_t), intent(in) :: year_stride
    integer(c_int), intent(in) :: threads
    type(floodlab_fits), intent(out) :: fits
    integer(c_int) :: status
    interface
      function c_floodlab_fit_many(estimator, flows, series, years, series_stride, year_stride, &
          threads, fits) result(status) bind(c, name="floodlab_fit_many")
        import
        type(c_ptr), value :: estimator
        real(c_double), intent(in) :: flows(*)
        integer(c_size_t), value :: series
        integer(c_size_t), value :: years
        integer(c_ptrdiff_t), value :: series_stride
        integer(c_ptrdiff_t), value :: year_stride
        integer(c_int), value :: threads
        type(c_ptr), intent(out) :: fits
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fit_many(estimator%address, flows, series, years, series_stride, &
        year_stride, threads, fits%address)
  end function

  function floodlab_fit_many_float(estimator, flows, series, years, series_stride, year_stride, &
      threads, fits) result(status)
    type(floodlab_estimator), intent(in) :: estimator
    real(c_float), intent(in) :: flows(*)
    integer(c_size_t), intent(in) :: series
    integer(c_size_t), intent(in) :: years
    integer(c_ptrdiff_t), intent(in) :: series_stride
    integer(c_ptrdiff_t), intent(in) :: year_stride
    integer(c_int), intent(in) :: threads
    type(floodlab_fits), intent(out) :: fits
    integer(c_int) :: status
    interface
      function c_floodlab_fit_many_float(estimator, flows, series, years, series_stride, &
          year_stride, threads, fits) result(status) bind(c, name="floodlab_fit_many_float")
        import
        type(c_ptr), value :: estimator
        real(c_float), intent(in) :: flows(*)
        integer(c_size_t), value :: series
        integer(c_size_t), value :: years
        integer(c_ptrdiff_t), value :: series_stride
        integer(c_ptrdiff_t), value :: year_stride
        integer(c_int), value :: threads
        type(c_ptr), intent(out) :: fits
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fit_many_float(estimator%address, flows, series, years, series_stride, &
        year_stride, threads, fits%address)
  end function

  function floodlab_fit_records(estimator, records, threads, fits) result(status)
    type(floodlab_estimator), intent(in) :: estimator
    type(floodlab_records), intent(in) :: records
    integer(c_int), intent(in) :: threads
    type(floodlab_fits), intent(out) :: fits
    integer(c_int) :: status
    interface
      function c_floodlab_fit_records(estimator, records, threads, fits) result(status) bind(c, &
          name="floodlab_fit_records")
        import
        type(c_ptr), value :: estimator
        type(c_ptr), value :: records
        integer(c_int), value :: threads
        type(c_ptr), intent(out) :: fits
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fit_records(estimator%address, records%address, threads, fits%address)
  end function

  subroutine floodlab_fits_free(fits)
    type(floodlab_fits), intent(inout) :: fits
    interface
      subroutine c_floodlab_fits_free(fits) bind(c, name="floodlab_fits_free")
        import
        type(c_ptr), value :: fits
      end subroutine
    end interface
    call c_floodlab_fits_free(fits%address)
    fits%address = c_null_ptr
  end subroutine

  function floodlab_fits_status(fits, results, count) result(status)
    type(floodlab_fits), intent(in) :: fits
    integer(c_int), intent(out) :: results(*)
    integer(c_size_t), intent(in) :: count
    integer(c_int) :: status
    interface
      function c_floodlab_fits_status(fits, results, count) result(status) bind(c, &
          name="floodlab_fits_status")
        import
        type(c_ptr), value :: fits
        integer(c_int), intent(out) :: results(*)
        integer(c_size_t), value :: count
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fits_status(fits%address, results, count)
  end function

  function floodlab_fits_flags(fits, results, count) result(status)
    type(floodlab_fits), intent(in) :: fits
    integer(c_int), intent(out) :: results(*)
    integer(c_size_t), intent(in) :: count
    integer(c_int) :: status
    interface
      function c_floodlab_fits_flags(fits, results, count) result(status) bind(c, &
          name="floodlab_fits_flags")
        import
        type(c_ptr), value :: fits
        integer(c_int), intent(out) :: results(*)
        integer(c_size_t), value :: count
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fits_flags(fits%address, results, count)
  end function

  function floodlab_fits_value(fits, name, results, count) result(status)
    type(floodlab_fits), intent(in) :: fits
    character(*), intent(in) :: name
    real(c_double), intent(out) :: results(*)
    integer(c_size_t), intent(in) :: count
    integer(c_int) :: status
    interface
      function c_floodlab_fits_value(fits, name, results, count) result(status) bind(c, &
          name="floodlab_fits_value")
        import
        type(c_ptr), value :: fits
        character(kind=c_char), intent(in) :: name(*)
        real(c_double), intent(out) :: results(*)
        integer(c_size_t), value :: count
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fits_value(fits%address, to_c(name), results, count)
  end function

  function floodlab_fits_covariance(fits, first, second, results, count) result(status)
    type(floodlab_fits), intent(in) :: fits
    character(*), intent(in) :: first
    character(*), intent(in) :: second
    real(c_double), intent(out) :: results(*)
    integer(c_size_t), intent(in) :: count
    integer(c_int) :: status
    interface
      function c_floodlab_fits_covariance(fits, first, second, results, count) result(status) &
          bind(c, name="floodlab_fits_covariance")
        import
        type(c_ptr), value :: fits
        character(kind=c_char), intent(in) :: first(*)
        character(kind=c_char), intent(in) :: second(*)
        real(c_double), intent(out) :: results(*)
        integer(c_size_t), value :: count
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fits_covariance(fits%address, to_c(first), to_c(second), results, count)
  end function

  function floodlab_fits_return_level(fits, return_period, events_per_year, results, count) &
      result(status)
    type(floodlab_fits), intent(in) :: fits
    real(c_double), intent(in) :: return_period
    real(c_double), intent(in) :: events_per_year
    real(c_double), intent(out) :: results(*)
    integer(c_size_t), intent(in) :: count
    integer(c_int) :: status
    interface
      function c_floodlab_fits_return_level(fits, return_period, events_per_year, results, count) &
          result(status) bind(c, name="floodlab_fits_return_level")
        import
        type(c_ptr), value :: fits
        real(c_double), value :: return_period
        real(c_double), value :: events_per_year
        real(c_double), intent(out) :: results(*)
        integer(c_size_t), value :: count
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fits_return_level(fits%address, return_period, events_per_year, results, &
        count)
  end function

  function floodlab_fits_risk(fits, flow, years, results, count) result(status)
    type(floodlab_fits), intent(in) :: fits
    real(c_double), intent(in) :: flow
    real(c_double), intent(in) :: years
    real(c_double), intent(out) :: results(*)
    integer(c_size_t), intent(in) :: count
    integer(c_int) :: status
    interface
      function c_floodlab_fits_risk(fits, flow, years, results, count) result(status) bind(c, &
          name="floodlab_fits_risk")
        import
        type(c_ptr), value :: fits
        real(c_double), value :: flow
        real(c_double), value :: years
        real(c_double), intent(out) :: results(*)
        integer(c_size_t), value :: count
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fits_risk(fits%address, flow, years, results, count)
  end function

  function floodlab_fits_interval(fits, return_periods, periods, events_per_year, level, lower, &
      upper, flags, count) result(status)
    type(floodlab_fits), intent(in) :: fits
    real(c_double), intent(in) :: return_periods(*)
    integer(c_size_t), intent(in) :: periods
    real(c_double), intent(in) :: events_per_year
    real(c_double), intent(in) :: level
    real(c_double), intent(out) :: lower(*)
    real(c_double), intent(out) :: upper(*)
    integer(c_int), intent(out), optional :: flags(*)
    integer(c_size_t), intent(in) :: count
    integer(c_int) :: status
    interface
      function c_floodlab_fits_interval(fits, return_periods, periods, events_per_year, level, &
          lower, upper, flags, count) result(status) bind(c, name="floodlab_fits_interval")
        import
        type(c_ptr), value :: fits
        real(c_double), intent(in) :: return_periods(*)
        integer(c_size_t), value :: periods
        real(c_double), value :: events_per_year
        real(c_double), value :: level
        real(c_double), intent(out) :: lower(*)
        real(c_double), intent(out) :: upper(*)
        integer(c_int), intent(out), optional :: flags(*)
        integer(c_size_t), value :: count
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fits_interval(fits%address, return_periods, periods, events_per_year, &
        level, lower, upper, flags, count)
  end function

  function floodlab_fits_predictive_level(fits, return_periods, periods, events_per_year, results, &
      flags, count) result(status)
    type(floodlab_fits), intent(in) :: fits
    real(c_double), intent(in) :: return_periods(*)
    integer(c_size_t), intent(in) :: periods
    real(c_double), intent(in) :: events_per_year
    real(c_double), intent(out) :: results(*)
    integer(c_int), intent(out), optional :: flags(*)
    integer(c_size_t), intent(in) :: count
    integer(c_int) :: status
    interface
      function c_floodlab_fits_predictive_level(fits, return_periods, periods, events_per_year, &
          results, flags, count) result(status) bind(c, name="floodlab_fits_predictive_level")
        import
        type(c_ptr), value :: fits
        real(c_double), intent(in) :: return_periods(*)
        integer(c_size_t), value :: periods
        real(c_double), value :: events_per_year
        real(c_double), intent(out) :: results(*)
        integer(c_int), intent(out), optional :: flags(*)
        integer(c_size_t), value :: count
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fits_predictive_level(fits%address, return_periods, periods, &
        events_per_year, results, flags, count)
  end function

  function floodlab_fits_simulation(fits, replicates, seed) result(status)
    type(floodlab_fits), intent(in) :: fits
    integer(c_size_t), intent(in) :: replicates
    integer(c_int64_t), intent(in) :: seed
    integer(c_int) :: status
    interface
      function c_floodlab_fits_simulation(fits, replicates, seed) result(status) bind(c, &
          name="floodlab_fits_simulation")
        import
        type(c_ptr), value :: fits
        integer(c_size_t), value :: replicates
        integer(c_int64_t), value :: seed
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_fits_simulation(fits%address, replicates, seed)
  end function

  function floodlab_nonstationary_at(fits, covariate, values, years) result(status)
    type(floodlab_fits), intent(in) :: fits
    character(*), intent(in) :: covariate
    real(c_double), intent(in) :: values(*)
    integer(c_size_t), intent(in) :: years
    integer(c_int) :: status
    interface
      function c_floodlab_nonstationary_at(fits, covariate, values, years) result(status) bind(c, &
          name="floodlab_nonstationary_at")
        import
        type(c_ptr), value :: fits
        character(kind=c_char), intent(in) :: covariate(*)
        real(c_double), intent(in) :: values(*)
        integer(c_size_t), value :: years
        integer(c_int) :: status
      end function
    end interface
    status = c_floodlab_nonstationary_at(fits%address, to_c(covariate), values, years)
  end function

  pure function to_c(text)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: to_c
    to_c = trim(text) // c_null_char
  end function

  function from_c(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    interface
      integer(c_size_t) function strlen(text) bind(c)
        import
        type(c_ptr), value :: text
      end function
    end interface
    text = ""
    if (.not. c_associated(address)) return
    call c_f_pointer(address, letters, [strlen(address)])
    text = transfer(letters, repeat(" ", size(letters)))
  end function
end module floodlab
