"""Choosing where blocks depend on each other, by a team, a store or the calendar. Start at `search.py`.

A design that is judged by a demand or by services is chosen here too.
Only the whole system gives a design's figures. `floors.py` bounds them from below for many designs at once,
and `rivals.py` lists the designs that those bounds leave open. `guesses.py` and `proposing.py` say which to
evaluate first; no proof rests on them.
"""
