min
 z: 2x - y[1] + 3 - [ x^2 + 4 x * y[1] ] / 2
st
 a: -1 <= x + 2 * b <= 4
 x - g >= 1e1
 e: 0 = 0
bounds
 x free
 -inf <= y[1] <= 5
 g = 2
general
 g
binary
 b
semi
end
