// Scripts for the corners that a random one seldom reaches, one to a line. `⏎` is a newline,
// and `$@{` is `${`, which a template cannot hold.

/** Each must have the output and the status that it has under dash. */
export const CASES = String.raw`
echo a#b #c⏎echo d\⏎e "f\⏎g" 'h\⏎i'
echo $ "$" a$ $% "\a" \a "\\" '\'
echo if then fi { } ! ; "if" 2>&-
echo a 2>f b; echo 2 >f; echo a2>g; cat f g
echo $0 $1 $# "$*" $10 $@{10}
set -- 1 2 3 4 5 6 7 8 9 ten; echo $10 $@{10} $@{#1}; shift 9; echo $@; shift 2; echo unreached
set --; for a in "$@"; do echo no; done; for a in "$@""" "$*" $*; do echo "<$a>"; done
set -- a '' 'b c'; for a; do echo "<$a>"; done; for a⏎do echo "<$a>"; done; x=$@; echo "$x"
IFS=:; x=:a::b:; for a in $x; do echo "<$a>"; done; set a b; echo "$*"
IFS=' :'; x=' a : b  :: c '; for a in $x; do echo "<$a>"; done
IFS=:; set a :b c: : d '' :e; for a in $@; do echo "<$a>"; done
set -e; { { false; echo no; } & wait $!; } || echo failed
IFS=; set -- 'a b' c; for a in $* "$*"; do echo "<$a>"; done
x=1 y=$x sh -c 'echo $x$y'; echo "[$x]"
x=1; x=2 :; echo $x; x=3 true; echo $x; x=4 cd .; echo $x
export x; x=1; sh -c 'echo $x'; unset x; x=2; sh -c 'echo "[$x]"'
y='a  *'; export x=$y z=$@{u:-$y}; echo "$x" "$z"
export 1x=2; echo unreached
__proto__=1 constructor=2; export __proto__; sh -c 'echo $__proto__ $toString'; toString; echo $?
x=$(exit 3); echo $?; x=$(exit 3) y=$(true); echo $?; $(exit 4); echo $?; $unset; echo $?
false; echo $(echo $?) $?; false; x=1; echo $?; false⏎⏎# comment⏎echo $?
echo "$(echo a; echo; echo)b" $(echo ')' # )⏎) $() $(case a in a) echo c;; esac)
echo "$(echo "a  $(echo "b  c")")"
[ $$ = $(echo $$) ] && [ $$ = $(sh -c 'echo $PPID' | cat >/dev/null; echo $$) ] && echo same
x=1; (x=2; cd sub; set -- a b c); echo $x $# *.txt; x=3 | x=4; echo $x
echo * sub/* */ */* nothing* .h* [ [] a[ ./*.txt sub//* sub/../a* '*' \* "a"* *"."txt
x='*.txt'; echo $x "$x"; x='\*'; echo $x; echo [a"-"c].txt []a].txt [!]].txt [a-].txt
for f in c*; do echo "<$f>"; done; echo a >*.txt; cat '*.txt'
echo ~ ~/a "~" \~ a~ ~""; x=~/a:~/b; echo $x $@{u-~}
x=a/b/c.d.e; echo $@{x#*/} $@{x##*/} $@{x%.*} $@{x%%.*} $@{x#z} "$@{x#'a'}" $@{x%"*"}
echo "$@{u-'a'}" $@{u-'a  b'} "$@{u-"a  b"}" $@{u-\}} "$@{u-\}}" $@{u-a}b}
echo $@{u?missing}; echo unreached
x=; echo $@{x?}a; echo $@{x:?}; echo unreached
set -u; echo "$@" $@{u-a}; echo $u; echo unreached
echo $((1+2*3)) $(( (1+2)*3 )) $((7/-2)) $((-7%2)) $((1<<63)) $((1--1)) $((1?2:0?3:4))
x=' 3'; echo $((x*2)) $((u+1)) $((0&&(x=9))) $((1||1/0)) $x $((x<<=2)) $x
echo $((1/0)); echo unreached
echo $((1+)); echo unreached
echo $((08)); echo unreached
x=abc; echo $((x)); echo unreached
echo a >f; echo b >>f; cat f; >f; cat f; echo c 1<>f; cat <>f; echo d >|f; cat f
exec 3>f 4<a.txt; echo a >&3; read x <&4; exec 3>&- 4<&-; echo b >&3; echo $? $x; cat f
cat <&-; echo $?; cat <missing; echo $?; { echo no; } <missing; echo $?; (echo no) <missing; echo $?
exec <&-; echo a | cat | cat; echo $(echo b)
exec 3>&1 >&-; echo a | cat | cat >&3; x=$(echo b); echo $x >&3
: <missing; echo unreached
exec 3<missing; echo unreached
{ echo a; echo b >&2; } 2>&1 >f | wc -l; cat f
x=1 exec sh -c 'echo $x; exit 5'; echo unreached
exec no-such-program; echo unreached
./a.txt; echo $?; ./sub; echo $?; ./missing; echo $?; ''; echo $?; a.txt/b; echo $?
PATH=/nowhere; cat a.txt; x=$?; PATH=/bin:/usr/bin; echo $x
echo 'echo $0 $1; exit 7' >f; sh f a; echo $?; sh <f; sh -s b <f; sh -c -- 'echo $0 $1' n a
true | false; echo $?; false | true; echo $?; ! true | false; echo $?
while :; do echo y; done | { read x; echo $x; }
exit 300
false; exit
exit x
(exit 3) & wait $!; echo $?; false & wait; echo $?; wait 1; echo $?
(exit 3) & a=$!; (exit 4) & wait %2; echo $?; wait $a; echo $?
sleep 9 & kill $!; wait $!; echo $?
(exit 3) & wait; (exit 4) & wait %1; echo $?
sh -c 'echo $$ >f' & wait; [ $! = $(cat f) ] && echo same
sh -c 'kill -9 $$'; echo $?
echo a | { cat & wait; }; echo a | { cat <a.txt & wait; }
set -e; false || true; ! true; false && true; if false; then :; fi; echo a; (false; echo b); echo c
set -e; { false && true; }; echo a; x=$(false; echo b); echo c
set -e; if (false; echo a); then echo b; fi; true | false; echo c
set -o errexit; set +o errexit; false; echo a; set -f; echo *; echo $-
for a in 1 2; do for b in 1 2; do echo $a$b; continue 2; done; echo no; done
for a in 1 2; do while :; do break 9; done; echo no; done; echo $?; break; echo a
for a in 1 2; do (break; echo no); echo $a; done
false; for a in; do :; done; echo $?; false; while false; do :; done; echo $?
false; case a in a) echo $?;; esac; false; case a in (b|a) ;; esac; echo $?; case a in esac
case '*' in a) echo no;; \*) echo yes; esac; case a/.b in *b) echo yes⏎esac
cd sub; echo *; cd ..; echo *.txt; cd missing; echo $?; cd sub; cd - >/dev/null; [ "$PWD" = "$(pwd)" ]
umask 027; umask
echo ' a  b c ' | { read x; echo "<$x>"; }; echo ' a  b  c ' | { read x y; echo "<$x><$y>"; }
for s in a:b: a:b:: a::b :a 'a : b'; do echo "$s" | { IFS=': ' read x y; echo "<$x><$y>"; }; done
echo -n a | { read x; echo $? $x; }; { read x; cat; } <a.txt; read x </dev/null; echo $?
echo 'a\ b\⏎c d' >f; read x y <f; echo "<$x><$y>"; IFS= read -r x <f; echo $@{#x}
[ ]; echo $?; [ -n ]; echo $?; [ ! ]; echo $?; [ ! '' ]; echo $?; [ = = = ]; echo $?; [ ! a = b ]
[ a -eq 1 ]; echo $?; [ a; echo $?; [ a b ]; echo $?; [ ' 1' -eq 01 ]; echo $?; [ -t 0 ]
[ -r a.txt ] && [ -w a.txt ] && [ ! -x a.txt ] && [ -c /dev/null ] && [ ! -L a.txt ] && echo yes
echo a⏎echo b; ;
echo a⏎if true; then fi
echo a⏎echo "b
echo a; echo $(echo b
echo a | 
echo a && || echo b
{ echo a }
echo a; done
echo a >
echo (a)
for 1 in a; do :; done
`.trim().split("\n").map((line) => line.replaceAll("⏎", "\n").replaceAll("$@{", "${"));
