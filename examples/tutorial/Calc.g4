grammar Calc;
program : ('let' ID '=' e ';')* e EOF ;
e  : <assoc=right> e '^' e | '-' e | e ('*' | '/') e | e ('+' | '-') e | '(' e ')' | ID | N ;
ID : [a-z]+ ;
N  : [0-9]+ ('.' [0-9]*)? ;
WS : [ \t\r\n]+ -> skip ;
