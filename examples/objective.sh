#!/bin/sh
# The squared distance from (1, 2, 3, ...). It is not random, so it ignores the seed.
#
#   ardfds run program --dim 3 --budget 500 -- sh examples/objective.sh
while read -r _seed x; do
    echo "$x" | awk '{ for (i = 1; i <= NF; i++) sum += ($i - i) ^ 2; printf "%.17g\n", sum }'
done
