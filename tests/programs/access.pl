% Who may do what: roles inherit from one another.

inherits(admin, editor).
inherits(editor, reader).

grants(reader, read).
grants(editor, write).
grants(admin, delete).

assigned(mia, admin).
assigned(noor, editor).
assigned(olle, reader).

has_role(User, Role) :- assigned(User, Role).
has_role(User, Role) :- assigned(User, Top), below(Top, Role).

below(Role, Lower) :- inherits(Role, Lower).
below(Role, Lower) :- inherits(Role, Middle), below(Middle, Lower).

may(User, Action) :- has_role(User, Role), grants(Role, Action).

% ?- may(noor, Action).
% ?- may(User, delete).
