# Which kind of redundancy pays most, and what do they gain together?
# This is the worked example of Kredentser, Mohylevych and Kononova, "An estimation of a prize in
# reliability at complex use of redundancy in objects of telecommunication".
relplan: 1
title: Combined redundancy of a link
description: >
  One transmission link can be given a spare, have that spare kept unpowered, and ride through short
  outages. The study sets each of these beside the bare link, for mean repair times from 1 to 6 hours.

components:
  link-unit:
    failure_rate: 0.01 /h
    mttr: 1 h
    source: Kredentser, Mohylevych and Kononova, worked example

blocks:
  link:
    component: link-unit
    spares: 1            # structural redundancy
    standby: cold        # load redundancy: the spare does not fail while it waits
    time_reserve: 1 h    # time redundancy; the source states 2 h, but its table follows from 1 h
    crews: 2             # no failed unit waits for repair

analyses:
  redundancy_gain:
    block: link
    mttr: [1 h, 2 h, 3 h, 4 h, 5 h, 6 h]    # in place of the component's, one row each
