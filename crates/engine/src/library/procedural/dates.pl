% Dates in the Gregorian calendar. The local time zone is the machine's, so it is not available.

date_time_stamp(Date, Stamp) :-
    must_be(nonvar, Date),
    (   Date = date(Year, Month, Day)
    ->  '$unavailable'
    ;   Date = date(Year, Month, Day, Hour, Minute, Second, Offset, Zone, Summer)
    ->  (   var(Offset)
        ->  (   Zone == 'UTC'
            ->  Offset = 0,
                ignore(Summer = false)
            ;   '$unavailable'
            )
        ;   true
        )
    ;   type_error(time, Date)
    ),
    maplist(must_be(integer), [Year, Month, Day, Hour, Minute, Offset]),
    '$day_number'(Year, Month, Day, Days),
    Stamp is float(((Days * 24 + Hour) * 60 + Minute) * 60 + Offset + Second).

stamp_date_time(Stamp, Date, Zone) :-
    '$offset'(Zone, Offset),
    must_be(number, Stamp),
    Whole is floor(Stamp) - Offset,
    Days is Whole div 86400,
    '$date'(Days, Year, Month, Day),
    Hour is Whole mod 86400 // 3600,
    Minute is Whole mod 3600 // 60,
    Second is float(Whole mod 60 + (Stamp - floor(Stamp))),
    (   atom(Zone)
    ->  Name = Zone
    ;   Name = (-)
    ),
    Date = date(Year, Month, Day, Hour, Minute, Second, Offset, Name, -).

day_of_the_week(date(Year, Month, Day), Weekday) :-
    '$day_number'(Year, Month, Day, Days),
    Weekday is (Days + 3) mod 7 + 1.

date_time_value(Key, date(Year, Month, Day, Hour, Minute, Second, Offset, Zone, Summer), Value) :-
    member(Key-Value, [year-Year, month-Month, day-Day, hour-Hour, minute-Minute, second-Second,
                       utc_offset-Offset, time_zone-Zone, daylight_saving-Summer,
                       date-date(Year, Month, Day), time-time(Hour, Minute, Second)]),
    Value \== (-).

% The seconds by which a zone lies west of Greenwich.
'$offset'(Zone, Offset) :-
    must_be(nonvar, Zone),
    (   integer(Zone)
    ->  Offset = Zone
    ;   Zone == 'UTC'
    ->  Offset = 0
    ;   Zone == local
    ->  '$unavailable'
    ;   domain_error(timezone, Zone)
    ).

% The days since 1 January 1970. Years are counted from March, which puts the leap day last.
'$day_number'(Year, Month, Day, Days) :-
    Months is Year * 12 + Month - 3,
    Years is Months div 12,
    LeapDays is Years div 4 - Years div 100 + Years div 400,
    Days is Years * 365 + LeapDays + (153 * (Months mod 12) + 2) // 5 + Day - 719469.

% Starts from an estimate that is never too late, as 400 years have 4,800 months and 146,097 days.
'$date'(Days, Year, Month, Day) :-
    Estimate is Days * 4800 div 146097 - 1,
    between(Estimate, inf, Months),
    '$day_number'(1970, Months + 2, 1, Next),
    Next > Days,
    !,
    '$day_number'(1970, Months + 1, 0, Before),
    Year is 1970 + Months div 12,
    Month is Months mod 12 + 1,
    Day is Days - Before.
