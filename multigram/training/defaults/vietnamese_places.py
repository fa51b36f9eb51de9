"""Vietnamese names of places. Word lists leave them out, and in text typed without capitals nothing else shows them."""

_PROVINCES = """An Giang, Bà Rịa, Bạc Liêu, Bắc Giang, Bắc Kạn, Bắc Ninh, Bến Tre, Bình Dương, Bình Định, Bình Phước,
Bình Thuận, Cà Mau, Cao Bằng, Cần Thơ, Đà Nẵng, Đắk Lắk, Đắk Nông, Điện Biên, Đồng Nai, Đồng Tháp, Gia Lai, Hà Giang,
Hà Nam, Hà Nội, Hà Tĩnh, Hải Dương, Hải Phòng, Hậu Giang, Hòa Bình, Hồ Chí Minh, Hưng Yên, Khánh Hòa, Kiên Giang,
Kon Tum, Lai Châu, Lạng Sơn, Lào Cai, Lâm Đồng, Long An, Nam Định, Nghệ An, Ninh Bình, Ninh Thuận, Phú Thọ, Phú Yên,
Quảng Bình, Quảng Nam, Quảng Ngãi, Quảng Ninh, Quảng Trị, Sóc Trăng, Sơn La, Tây Ninh, Thái Bình, Thái Nguyên,
Thanh Hóa, Thừa Thiên, Tiền Giang, Trà Vinh, Tuyên Quang, Vĩnh Long, Vĩnh Phúc, Vũng Tàu, Yên Bái"""
_CITIES = """Biên Hòa, Buôn Ma Thuột, Cam Ranh, Châu Đốc, Côn Đảo, Đà Lạt, Đồng Hới, Hạ Long, Hội An, Long Xuyên,
Móng Cái, Mỹ Tho, Nha Trang, Phan Rang, Phan Thiết, Phú Quốc, Quy Nhơn, Rạch Giá, Sa Pa, Sài Gòn, Tam Kỳ, Thủ Dầu Một,
Thủ Đức, Tuy Hòa, Việt Trì"""
_REGIONS = "Bắc Bộ, Trung Bộ, Nam Bộ, Tây Nguyên, Cửu Long, Hoàng Sa, Trường Sa, Trường Sơn, Đông Dương, Đông Nam Á"
_ABROAD = """Ai Cập, Ấn Độ, Ba Lan, Bắc Kinh, Bồ Đào Nha, Đài Loan, Đan Mạch, Hà Lan, Hàn Quốc, Hoa Kỳ, Hồng Kông,
Hy Lạp, Liên Xô, Mông Cổ, Na Uy, Nam Phi, Nhật Bản, Phần Lan, Tây Ban Nha, Thái Lan, Thổ Nhĩ Kỳ, Thụy Điển, Thụy Sĩ,
Thượng Hải, Triều Tiên, Trung Quốc"""

VIETNAMESE_PLACES = [
    name.strip() for names in ("Việt Nam", _PROVINCES, _CITIES, _REGIONS, _ABROAD) for name in names.split(",")
]
